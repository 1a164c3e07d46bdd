import type { BeanModel } from '../model.js';
import { capturesContext, hasEnding, isDependent, isWrapped, lateDeps, takesBus, type Plan } from './plan.js';

/** What a project uses. The output has the helpers for those, and no others. */
export interface Features {
  readonly contexts: boolean;
  /** An ending has something to do. */
  readonly steps: boolean;
  /** Providers make age alone unfit to order an ending. */
  readonly ranks: boolean;
  /** A user may be the first to ask for some shared bean. */
  readonly home: boolean;
  readonly instances: boolean;
  /** Some tracked bean is a dependent. */
  readonly owners: boolean;
  readonly waiting: boolean;
  readonly slowGetters: boolean;
  readonly functions: boolean;
  readonly provided: boolean;
  readonly wrappers: boolean;
  readonly interceptors: boolean;
  readonly methodInterceptors: boolean;
  readonly bus: boolean;
  readonly events: boolean;
  readonly streams: boolean;
  readonly observers: boolean;
  /** Some provider reaches a bean of a context. */
  readonly scopedProviders: boolean;
}

export function featuresOf(plan: Plan): Features {
  const some = (test: (bean: BeanModel) => boolean): boolean => plan.beans.some(test);
  const takes = (kind: string): boolean => some(({ parameters }) => parameters.some((each) => each.kind === kind));
  const contexts = plan.scopes.length > 0;
  const instances = plan.tracked.size > 0;
  const observers = some((bean) => bean.observers.length > 0);
  return {
    contexts,
    steps: contexts || instances || some(hasEnding),
    ranks: some((bean) => !isDependent(bean) && plan.rankOf(bean) > 0),
    home: plan.onDemand.size > 0,
    instances,
    owners: [...plan.tracked].some(isDependent),
    waiting: plan.waiting.size > 0,
    slowGetters: plan.entrypoints.some((bean) => plan.slow.has(bean)),
    functions: some(({ form }) => form === 'function'),
    provided: some(({ form }) => form === 'provided'),
    wrappers: some(isWrapped),
    interceptors: some(({ interceptors }) => interceptors.length > 0),
    methodInterceptors: some(({ interceptors }) => interceptors.some(({ method }) => method !== undefined)),
    bus: observers || some(takesBus),
    events: takes('events'),
    streams: takes('streams'),
    observers,
    scopedProviders: plan.beans.flatMap(lateDeps).some(capturesContext),
  };
}
