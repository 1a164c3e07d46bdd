// The scope that keeps nothing.
import type { ContextState } from '../contexts/context-state.js';
import { NONE } from '../core/collections.js';
import { circular } from '../instances/failures.js';
import { hasLifecycle } from '../instances/hooks.js';
import { leaveToOwner } from '../instances/ownership.js';
import { InstanceRecord, READY } from '../instances/record.js';
import { currentRecord, pathFor, recordOf, running, UNRECORDED, type Frame } from '../instances/running.js';
import { checkNotCancelled } from '../lifecycle/cancel.js';
import type { Args, Bean } from '../registry/bean.js';
import type { Resolver } from '../registry/types.js';
import { take } from '../resolution/resolve.js';
import { InstanceResolver } from '../resolution/resolver.js';
import { failConstruction, markReady, perform, receive } from './construction.js';
import { admit, BaseFactory, depthBelow, startNow, startWaiting } from './factory.js';
import { createWithoutArgs } from './forms.js';

/** A dependent may ask for its own kind only with other arguments, as when it builds a tree. */
function checkNotRecursive(bean: Bean, args: Args = NONE): void {
  for (let asker = currentRecord(); asker && (asker.state < READY || asker.waiting?.outlived); asker = asker.parent) {
    if (asker.bean === bean && isSameArgs(asker.args ?? NONE, args)) throw circular(pathFor(bean.key));
  }
}

function isSameArgs(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((arg, i) => Object.is(arg, b[i]));
}

/** Finishes an instance that cannot take the short way: it goes through every step of a construction and a look-up. */
function finish(record: InstanceRecord, made: unknown): unknown {
  perform(record, receive, made);
  checkNotCancelled(record);
  return take(record);
}

export class DependentFactory extends BaseFactory {
  obtain(context: ContextState | undefined, args: Args, wait: boolean): InstanceRecord {
    const { bean } = this;
    checkNotRecursive(bean, args);
    const record = admit(bean, context, args);
    bean.instances.making++;
    return wait ? startWaiting(record) : startNow(record, this);
  }
}

/** For a resolver's function to which its registration adds nothing. The resolver needs a record, but no step does. */
export class ResolverFactory extends DependentFactory {
  override get(context: ContextState | undefined): unknown {
    const { bean } = this;
    if (bean.instances.making > 0) return super.get(context);
    const outer = running.current;
    const record = new InstanceRecord(bean, context, undefined, outer && recordOf(outer), depthBelow(outer, bean));
    bean.instances.making = 1;
    running.current = record;
    const source = this.source as (resolver: Resolver) => unknown;
    let made, isDone;
    try {
      made = source(new InstanceResolver(record));
      isDone =
        record.waiting === undefined && record.layers === undefined && bean.factory === this && this.isInert(made);
    } catch (error) {
      running.current = outer;
      throw failConstruction(record, error);
    }
    running.current = outer;
    if (!isDone) return finish(record, made);
    leaveToOwner(record);
    bean.instances.making--;
    record.value = made;
    markReady(record);
    return made;
  }
}

/** For a class or `useFactory` to which its registration adds nothing. It makes a record only if the instance needs one. */
export class BareFactory extends DependentFactory {
  readonly #frame: Frame = {
    bean: this.bean,
    context: undefined,
    state: UNRECORDED,
    outer: undefined,
    depth: 0,
    record: undefined,
  };

  override get(context: ContextState | undefined): unknown {
    const { instances } = this.bean;
    // It has one frame, so a second construction at once takes a record, which also finds a cycle.
    if (instances.making > 0) return super.get(context);
    const frame = this.#frame;
    const outer = running.current;
    frame.depth = depthBelow(outer, this.bean);
    frame.outer = outer;
    frame.context = context;
    running.current = frame;
    instances.making = 1;
    let made;
    try {
      made = createWithoutArgs(this, context);
      if (
        frame.record === undefined &&
        this.bean.factory === this &&
        (this.isInertClass === true || this.#checkInert(made))
      ) {
        instances.making--;
        running.current = outer;
        frame.outer = frame.context = undefined;
        return made;
      }
    } catch (error) {
      throw failConstruction(this.#leave(), error);
    }
    return finish(this.#leave(), made);
  }

  #checkInert(made: unknown): boolean {
    return this.isClass ? (this.isInertClass ??= !hasLifecycle(made)) : this.isInert(made);
  }

  /** Frees the frame, and gives the record that takes its place. */
  #leave(): InstanceRecord {
    const frame = this.#frame;
    const record = recordOf(frame);
    running.current = frame.outer;
    frame.outer = frame.context = frame.record = undefined;
    return record;
  }
}
