// The scopes that keep their instance: with the bean, or in a context.
import type { ContextState } from '../contexts/context-state.js';
import { alreadyProvided, circular } from '../instances/failures.js';
import { findIn, publish } from '../instances/lists.js';
import { PENDING, type InstanceRecord } from '../instances/record.js';
import { pathFor } from '../instances/running.js';
import { checkNotWaitingForCaller } from '../instances/waiting.js';
import { checkNotCancelled } from '../lifecycle/cancel.js';
import type { Args, Bean } from '../registry/bean.js';
import { homeFor, take } from '../resolution/resolve.js';
import { perform, receive } from './construction.js';
import { admit, BaseFactory, startNow, startWaiting } from './factory.js';

/** An instance that is there already may be the very one whose construction is asking. */
function reuse(record: InstanceRecord): InstanceRecord {
  if (record.state < PENDING) throw circular(pathFor(record.bean.key));
  if (record.state === PENDING) checkNotWaitingForCaller(record);
  return record;
}

function start(factory: BaseFactory, home: ContextState | undefined, args: Args, wait: boolean): InstanceRecord {
  const { bean } = factory;
  const record = admit(bean, home, args);
  publish(record);
  return bean.container.currentContext.run(home, wait ? startWaiting : startNow, record, factory);
}

/** Singletons, objects and application beans. */
export class SharedFactory extends BaseFactory {
  obtain(_: ContextState | undefined, args: Args, wait: boolean): InstanceRecord {
    const { instances, scope, container } = this.bean;
    if (instances.current !== undefined) return reuse(instances.current);
    if (scope !== 'application') return start(this, undefined, args, wait);
    container.root.tracer?.asked(this.bean);
    // Whoever happens to ask first must leave no trace, such as a tenant, in a bean that all users share.
    return container.currentContext.origin().runInAsyncScope(() => start(this, undefined, args, wait), undefined);
  }
}

/** Session beans, and those of any other scope that has contexts. */
export class ScopedFactory extends BaseFactory {
  override get(context: ContextState | undefined): unknown {
    const { bean } = this;
    if (context?.scope !== bean.scope || context.ended) return super.get(context);
    // It is asked for in its own context, so there is none to find or enter.
    let record = findIn(context, bean);
    if (record !== undefined) return take(reuse(record));
    publish((record = admit(bean, context, undefined)));
    return take(startNow(record, this));
  }

  obtain(context: ContextState | undefined, args: Args, wait: boolean): InstanceRecord {
    const home = homeFor(this.bean, context);
    const record = findIn(home, this.bean);
    return record === undefined ? start(this, home, args, wait) : reuse(record);
  }
}

/** Gives a provided bean its instance in the context of its scope. Providing the same value again does nothing. */
export function provide(bean: Bean, context: ContextState, value: unknown): void {
  const home = homeFor(bean, context);
  const present = findIn(home, bean);
  if (present && !Object.is(present.args![0], value)) throw alreadyProvided(bean);
  if (present) return;
  const record = admit(bean, home, [value]);
  publish(record);
  bean.container.currentContext.run(home, () => perform(record, receive, value));
  checkNotCancelled(record);
}
