// From a bean to its instance, through its factory.
import { contextEnded, homeOf, type ContextState } from '../contexts/context-state.js';
import { BeanNotReadyError } from '../core/bean-errors.js';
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

/** As `resolve`, for a caller that may be elsewhere: in a callback that is bound to another user, or in an observer. */
export function resolveIn(bean: Bean, context: ContextState | undefined): unknown {
  const { currentContext } = bean.container;
  return bean.value !== undefined || currentContext.is(context)
    ? resolve(bean, context)
    : currentContext.run(context, resolve, bean, context);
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
 * The interceptors of `interceptAll` are made first, since making one can make this very bean. The bean's own may use its
 * deps, so they are made once those are ready. So is a common one that needs a pending bean. The factory is kept only
 * when all of them are known.
 */
function factoryFor(bean: Bean, wait: boolean): BeanFactory {
  const waits = wait && (bean.registration.deps.length > 0 || bean.options.dependsOn !== undefined);
  try {
    chainOf(bean, waits);
  } catch (error) {
    if (!wait || !(error instanceof BeanNotReadyError) || !(waits || bean.instances.live > 0)) throw error;
  }
  const factory = bean.container.services.createFactory(bean);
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
