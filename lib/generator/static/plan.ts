// Which beans the injector holds, and how little code each of them can do with.
import { lifetimeOf } from '../../contexts/scopes.js';
import { entryOf } from '../../core/collections.js';
import { components } from '../../core/components.js';
import type { BeanModel, Parameter } from '../model.js';
import { compareText } from '../names.js';

type Beans = ReadonlySet<BeanModel>;
type Edges = (bean: BeanModel) => readonly BeanModel[];

export interface Plan {
  /** The roots and what they reach, in the project's order. */
  readonly beans: readonly BeanModel[];
  readonly entrypoints: readonly BeanModel[];
  /** The scopes with contexts that are in use. */
  readonly scopes: readonly string[];
  /** The scopes whose contexts must be open for a bean to be looked up. */
  needsOf(bean: BeanModel): readonly string[];
  /** Those that are made through an `Instance`. Any other is a plain `new`. */
  readonly tracked: Beans;
  /** Those that may be pending once `create` has finished. */
  readonly slow: Beans;
  /** Those that may have to wait for a dep. */
  readonly waiting: Beans;
  /** The application beans that can be asked for other than by the construction of a shared bean. */
  readonly onDemand: Beans;
  /** The most providers on any way down from the bean. In a scope, a higher rank ends first. */
  rankOf(bean: BeanModel): number;
}

export const isDependent = ({ scope }: BeanModel): boolean => scope === 'dependent';
export const isScoped = ({ scope }: BeanModel): boolean => lifetimeOf(scope) === 'scoped';
export const isEager = ({ scope }: BeanModel): boolean => scope === 'singleton' || scope === 'object';
export const isLate = ({ kind }: Parameter): boolean => kind === 'provider' || kind === 'assisted';
export const isWrapped = (bean: BeanModel): boolean => bean.interceptors.length + bean.decorators.length > 0;
export const takesBus = ({ parameters }: BeanModel): boolean => parameters.some((each) => !('beans' in each));
export const hasEnding = ({ hooks }: BeanModel): boolean =>
  (hooks.onPreDestroy ?? hooks.asyncDispose ?? hooks.dispose) !== undefined;

export function targetsOf(parameter: Parameter): readonly BeanModel[] {
  return 'beans' in parameter ? parameter.beans : [];
}

export const allDeps: Edges = ({ parameters }) => parameters.flatMap(targetsOf);
const eagerDeps: Edges = ({ parameters }) => parameters.filter((each) => !isLate(each)).flatMap(targetsOf);
export const lateDeps: Edges = ({ parameters }) => parameters.filter(isLate).flatMap(targetsOf);

/** The seeds, and all that they reach. */
function reach(seeds: readonly BeanModel[], edgesOf: Edges): Set<BeanModel> {
  const found = new Set(seeds);
  for (const bean of found) for (const next of edgesOf(bean)) found.add(next);
  return found;
}

/** The bean, and those that it or its dependents are given as they are made. */
export function capturedBy(holder: BeanModel): BeanModel[] {
  return [...reach([holder], (bean) => (bean === holder || isDependent(bean) ? eagerDeps(bean) : []))];
}

export function capturesContext(bean: BeanModel): boolean {
  return isDependent(bean) ? capturedBy(bean).some(isScoped) : isScoped(bean);
}

function reversed(beans: readonly BeanModel[], edgesOf: Edges): Edges {
  const users = new Map<BeanModel, BeanModel[]>();
  for (const bean of beans) for (const dep of edgesOf(bean)) entryOf(users, dep, () => []).push(bean);
  return (bean) => users.get(bean) ?? [];
}

function ranksOf(beans: readonly BeanModel[]): Map<BeanModel, number> {
  const ranks = new Map<BeanModel, number>();
  for (const knot of components(beans, allDeps)) {
    let rank = 0;
    // The knot's own beans have no rank yet, so only the edges that leave it count.
    for (const parameter of knot.flatMap(({ parameters }) => parameters)) {
      for (const dep of targetsOf(parameter)) rank = Math.max(rank, (ranks.get(dep) ?? -1) + Number(isLate(parameter)));
    }
    for (const bean of knot) ranks.set(bean, rank);
  }
  return ranks;
}

function waitsIn(beans: readonly BeanModel[]): Pick<Plan, 'slow' | 'waiting'> {
  const consumers = reversed(beans, eagerDeps);
  const asynchronous = beans.filter((bean) => bean.returnsPromise || bean.hooks.onPostConstruct === 'async');
  const isLazy = (bean: BeanModel): boolean => !isEager(bean);
  const slow = reach(asynchronous.filter(isLazy), (bean) => consumers(bean).filter(isLazy));
  const slowAtStart = reach(asynchronous, consumers);
  const madeAtStart = reach(
    beans.filter((bean) => isEager(bean) || bean.observers.length > 0),
    eagerDeps,
  );
  const waits = (bean: BeanModel): boolean =>
    eagerDeps(bean).some((dep) => (madeAtStart.has(bean) ? slowAtStart : slow).has(dep));
  return { slow, waiting: new Set(beans.filter(waits)) };
}

function trackedIn(beans: readonly BeanModel[], waiting: Beans, consumers: Edges): Beans {
  const askedLate = new Set([...beans.flatMap(lateDeps), ...beans.filter(({ observers }) => observers.length > 0)]);
  // These can be asked for while they are being made, or while their scope is ending.
  const exposed = reach([...askedLate], allDeps);
  // A function may return one of these, and a context may be given any bean. Its hooks must not then run twice.
  const passedOn = reach(
    beans.filter(({ form }) => form === 'function'),
    allDeps,
  );
  const areGiven = beans.some((bean) => bean.form === 'provided' && isScoped(bean));
  const needsTracking = (bean: BeanModel): boolean =>
    // Only a class is sure to have no hooks but those of its declared type.
    bean.form !== 'class' ||
    bean.hooks.onPostConstruct !== undefined ||
    (bean.hooks.asyncDispose !== undefined && bean.hooks.dispose !== undefined) ||
    isWrapped(bean) ||
    takesBus(bean) ||
    waiting.has(bean) ||
    (isDependent(bean) ? askedLate : exposed).has(bean) ||
    (hasEnding(bean) && (isDependent(bean) || passedOn.has(bean))) ||
    (bean.hooks.onPreDestroy !== undefined && areGiven);
  // Whoever obtains a tracked dependent must end it.
  return reach(beans.filter(needsTracking), (bean) => (isDependent(bean) ? consumers(bean) : []));
}

function onDemandIn(beans: readonly BeanModel[], entrypoints: readonly BeanModel[]): Beans {
  const asked = [
    ...entrypoints,
    ...beans.filter(({ observers }) => observers.length > 0),
    ...beans.flatMap((bean) => (isDependent(bean) || isScoped(bean) ? allDeps : lateDeps)(bean)),
  ];
  return new Set(asked.filter(({ scope }) => scope === 'application'));
}

export function planFor(all: readonly BeanModel[]): Plan {
  const marked = all.filter(({ isEntrypoint }) => isEntrypoint);
  const entrypoints = marked.length > 0 ? marked : all.filter(({ assisted }) => assisted.length === 0);
  const roots = all.filter(
    // A class with decorators may be a singleton or an observer, so it is held in order to be refused.
    (bean) => bean.scope === 'singleton' || bean.observers.length > 0 || bean.form === 'decorated',
  );
  const held = reach([...entrypoints, ...roots], allDeps);
  const beans = all.filter((bean) => held.has(bean));
  const scopes = [...new Set(beans.filter(isScoped).map(({ scope }) => scope))].sort(compareText);
  const consumers = reversed(beans, allDeps);
  const needing = scopes.map((scope) =>
    reach(
      beans.filter((bean) => bean.scope === scope),
      (bean) => consumers(bean).filter(isDependent),
    ),
  );
  const ranks = ranksOf(beans);
  const { slow, waiting } = waitsIn(beans);
  return {
    beans,
    entrypoints,
    scopes,
    needsOf: (bean) => scopes.filter((_, i) => needing[i]!.has(bean)),
    tracked: trackedIn(beans, waiting, consumers),
    slow,
    waiting,
    onDemand: onDemandIn(beans, entrypoints),
    rankOf: (bean) => ranks.get(bean)!,
  };
}

/** Whether a context of one scope can be opened on one of another. */
export function canNest(inner: string, outer: string): boolean {
  return inner !== outer && !(inner === 'session' && outer === 'request');
}
