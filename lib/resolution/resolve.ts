// From a bean to its instance, through its factory.
import { contextEnded, homeOf, type ContextState } from '../contexts/context-state.js';
import { BeanNotReadyError } from '../core/errors.js';
import { homeless } from '../instances/failures.js';
import { READY, type InstanceRecord } from '../instances/record.js';
import { pathFor } from '../instances/running.js';
import { notReady } from '../instances/waiting.js';
import { chainOf } from '../interception/chain.js';
import { discard } from '../lifecycle/teardown.js';
import type { Args, Bean, BeanFactory } from '../registry/bean.js';
import { handOut } from './hand-out.js';

/** The bean's instance, now. `context` must be the current one. */
export function resolve(bean: Bean, context: ContextState | undefined): unknown {
  const { value } = bean;
  return value !== undefined ? value : (bean.factory ?? factoryFor(bean, false)).get(context);
}

/** The bean's record, ready or pending. Without `wait`, a pending dep ends the attempt before the constructor runs. */
export function obtain(bean: Bean, context: ContextState | undefined, args?: Args, wait = true): InstanceRecord {
  return (bean.factory ?? factoryFor(bean, wait)).obtain(context, args, wait);
}

/** The instance of a record that must be ready. A dependent that cannot be handed out is ended. */
export function take(record: InstanceRecord): unknown {
  try {
    if (record.state !== READY) throw notReady(record);
    return handOut(record);
  } catch (error) {
    discard(record);
    throw error;
  }
}

/**
 * Making an interceptor of `interceptAll` can make this very bean, so it comes first. The bean's own are made once its
 * deps are ready, as is one that has met a pending bean, since they may use those. The factory is kept once all are known.
 */
function factoryFor(bean: Bean, wait: boolean): BeanFactory {
  const waits = wait && (bean.registration.deps.length > 0 || bean.options.dependsOn !== undefined);
  try {
    chainOf(bean, waits);
  } catch (error) {
    if (!wait || !(error instanceof BeanNotReadyError) || !(waits || bean.instances.live > 0)) throw error;
  }
  const factory = bean.container.createFactory(bean);
  if (bean.chain !== undefined) bean.factory = factory;
  return factory;
}

/** The context in which a scoped bean lives, for a look-up from `context`. */
export function homeFor(bean: Bean, context: ContextState | undefined): ContextState {
  if (context?.ended) throw contextEnded(context, pathFor(bean.key));
  const home = homeOf(bean.scope, context);
  if (home === undefined || (home !== context && home.ended)) throw homeless(bean, context);
  return home;
}
