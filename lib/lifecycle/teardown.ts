import { NONE } from '../core/collections.js';
import { combine } from '../core/errors.js';
import { after, bounded, DONE, ignore, isThenable, onFailure } from '../core/promises.js';
import { interrupted } from '../instances/failures.js';
import { callDisposer, callOutermost, callPreDestroy } from '../instances/hooks.js';
import { infoOf } from '../instances/info.js';
import { delist, enlist, withdraw } from '../instances/lists.js';
import { ownedBy } from '../instances/ownership.js';
import { ENDED, ENDING, FAILED, isLive, READY, UNMADE, type InstanceRecord } from '../instances/record.js';
import { running } from '../instances/running.js';
import { notifyFailed, waitingOf } from '../instances/waiting.js';
import { chainOf } from '../interception/chain.js';
import { labelOf, type Bean } from '../registry/bean.js';
import type { Interceptor } from '../registry/types.js';
import { cancel, silence } from './cancel.js';
import { sortByUse } from './ending-order.js';

/** A piece of an ending. It may schedule more, and a promise that it gives is awaited. */
export type Step = () => Promise<unknown> | undefined | void;

/** What a caller has put in place of the usual end: nothing at all, or a function that releases some beans' instances. */
export type Release = false | { readonly beans: readonly Bean[]; readonly dispose: (instance: unknown) => unknown };

/**
 * The one way in which instances end. It works through a stack of records and steps, synchronously until one of them
 * gives a promise, and gathers the failures so that none stops the rest.
 */
export class Teardown {
  #stack: (InstanceRecord | Step)[] = [];
  /** Whether all of its records are destroyed. Otherwise those of a destroyed bean are, and the others are disposed. */
  readonly #destroying: boolean;
  #errors: unknown[] | undefined;
  /** The waits for the constructions that it has cancelled. */
  #constructions: Map<InstanceRecord, Promise<void>> | undefined;

  readonly #release: Release | undefined;

  constructor(destroying: boolean, release?: Release) {
    this.#release = release;
    this.#destroying = destroying;
  }

  get runsHooks(): boolean {
    return this.#release !== false;
  }

  /** Has the steps run in order, ahead of all that was scheduled before. */
  schedule(...steps: Step[]): this {
    for (let i = steps.length - 1; i >= 0; i--) this.#stack.push(steps[i]!);
    return this;
  }

  /** Has the records end, consumers first, ahead of all that was scheduled before. It may keep the array. */
  end(records: InstanceRecord[]): this {
    // Cancelling can run the user's abort listeners, so the order is settled first.
    sortByUse(records);
    this.#stack = this.#stack.length === 0 ? records : pushAll(this.#stack, records);
    for (let i = 0; i < records.length; i++) if (records[i]!.state < READY) this.#cancel(records[i]!);
    return this;
  }

  fail(error: unknown): void {
    (this.#errors ??= []).push(error);
  }

  /** `last` runs after all that is scheduled. */
  run(last?: () => void): Promise<void> {
    const waiting = this.#advance();
    if (waiting !== undefined) return this.#finishLater(waiting, last);
    last?.();
    return this.#errors === undefined ? DONE : Promise.reject(this.#failure());
  }

  async #finishLater(waiting: Promise<unknown> | undefined, last?: () => void): Promise<void> {
    for (; waiting; waiting = this.#advance()) await waiting.catch((error) => this.fail(error));
    last?.();
    if (this.#errors) throw this.#failure();
  }

  #failure(): unknown {
    return combine(this.#errors!, 'while ending beans');
  }

  /** Works until the stack is empty, or until there is a promise to wait for. */
  #advance(): Promise<unknown> | undefined {
    const outer = running.current;
    running.current = undefined;
    let waiting: ReturnType<Step> = undefined;
    while (waiting === undefined && this.#stack.length > 0) {
      const next = this.#stack.pop()!;
      try {
        waiting = typeof next === 'function' ? next() : this.#endRecord(next, this.#destroying);
      } catch (error) {
        this.fail(error);
      }
    }
    running.current = outer;
    return waiting ?? undefined;
  }

  /** The time limits of all pending records start together, so that many hung factories cost one timeout. */
  #cancel(record: InstanceRecord): void {
    const { finished } = cancel(record);
    const inTime = bounded(finished, record.bean.container, () => `The construction of ${labelOf(record.bean)}`);
    const settled = onFailure(inTime, (error) => {
      this.fail(error);
      delist(record);
      releaseWhenFinished(record);
    });
    (this.#constructions ??= new Map()).set(record, settled);
  }

  /** Waits for a record that is still being made, or that another ending has begun with. */
  #awaitRecord(record: InstanceRecord, destroying: boolean): ReturnType<Step> {
    if (record.state === ENDING)
      return new Promise<void>((resolve) => (waitingOf(record).onEnded ??= []).push(resolve));
    if (!this.#constructions?.has(record)) this.#cancel(record);
    this.schedule(() => (record.state < READY ? undefined : this.#endRecord(record, destroying)));
    return this.#constructions!.get(record);
  }

  // The methods that every ending passes through make no closures, whose variables would be allocated on each call.
  #endRecord(record: InstanceRecord, destroying: boolean): ReturnType<Step> {
    if (record.state === ENDED) return undefined;
    if (record.state < READY || record.state === ENDING) return this.#awaitRecord(record, destroying);
    const failed = record.state === FAILED;
    if (isLive(record)) withdraw(record);
    record.state = ENDING;
    if (record.waiting?.waiters?.size) notifyFailed(record, interrupted(record));
    if (record.cleanups !== undefined) silence(record);
    if (record.value === UNMADE || this.#release === false) return this.#finish(record, destroying);
    // An instance that never became ready is only released.
    if (failed) return this.#runHooks(record, destroying, NONE, 1);
    return this.#runHooks(record, destroying, record.bean.chain ?? this.#chainFor(record), 0);
  }

  #chainFor(record: InstanceRecord): readonly Interceptor[] {
    try {
      return chainOf(record.bean);
    } catch (error) {
      this.fail(error);
      return NONE;
    }
  }

  /** Runs the hooks from `first` on: one for each interceptor, then `onPreDestroy`, then the release. */
  #runHooks(
    record: InstanceRecord,
    destroying: boolean,
    chain: readonly Interceptor[],
    first: number,
  ): ReturnType<Step> {
    const { bean, context } = record;
    if (!bean.container.currentContext.is(context)) return this.#runHooksInContext(record, destroying, chain, first);
    const last = chain.length + 1;
    for (let position = first; position <= last; position++) {
      try {
        const result =
          position === last
            ? release(record, this.#release)
            : position === chain.length
              ? preDestroy(record)
              : around(record, chain[position]!, destroying);
        if (isThenable(result)) return this.#awaitHook(result, record, destroying, chain, position);
      } catch (error) {
        this.fail(error);
      }
    }
    return this.#finish(record, destroying);
  }

  #runHooksInContext(
    record: InstanceRecord,
    destroying: boolean,
    chain: readonly Interceptor[],
    first: number,
  ): ReturnType<Step> {
    return record.bean.container.currentContext.run(record.context, () =>
      this.#runHooks(record, destroying, chain, first),
    );
  }

  #awaitHook(
    result: PromiseLike<unknown>,
    record: InstanceRecord,
    destroying: boolean,
    chain: readonly Interceptor[],
    position: number,
  ): Promise<void> {
    const { bean } = record;
    const hook = destroying || bean.destroyed ? 'aroundDestroy' : 'aroundDispose';
    const name = ['onPreDestroy', 'The release'][position - chain.length] ?? hook;
    if (bean.lifetime === 'dependent') enlist(record);
    this.schedule(() => this.#runHooks(record, destroying, chain, position + 1));
    return bounded(result, bean.container, () => `${name} of ${labelOf(bean)}`);
  }

  #finish(record: InstanceRecord, destroying: boolean): void {
    return record.owned === undefined ? finish(record) : this.#endOwned(record, destroying || record.bean.destroyed);
  }

  #endOwned(record: InstanceRecord, destroying: boolean): void {
    this.schedule(() => finish(record));
    for (const owned of ownedBy(record)) this.schedule(() => this.#endRecord(owned, destroying));
  }
}

function pushAll<T>(stack: T[], items: readonly T[]): T[] {
  for (const item of items) stack.push(item);
  return stack;
}

function around({ value, bean }: InstanceRecord, interceptor: Interceptor, destroying: boolean): unknown {
  return interceptor[destroying || bean.destroyed ? 'aroundDestroy' : 'aroundDispose']?.(value, infoOf(bean));
}

function preDestroy(record: InstanceRecord): unknown {
  return callOutermost(record, callPreDestroy);
}

function release(record: InstanceRecord, instead: Release | undefined): unknown {
  const { options, form } = record.bean.registration;
  const { dispose } = instead && instead.beans.includes(record.bean) ? instead : options;
  if (dispose !== undefined) return dispose(record.value);
  return form === 'value' || form === 'provided' ? undefined : callOutermost(record, callDisposer);
}

function finish(record: InstanceRecord): void {
  record.state = ENDED;
  delist(record);
  record.waiting?.onEnded?.forEach((resolve) => resolve());
}

/** Ends a record for which no caller waits. */
export function endUnattended(record: InstanceRecord, destroying = false): void {
  void onFailure(new Teardown(destroying).end([record]).run(), record.bean.container.report);
}

/** Gives up on a record that is being made, and ends it whenever its factory finishes. */
export function releaseWhenFinished(record: InstanceRecord): void {
  void after(cancel(record).finished, () => endUnattended(record, record.bean.lifetime === 'dependent'), ignore);
}

/** Ends a dependent that was made for a look-up that then failed, since nobody else can reach it. */
export function discard(record: InstanceRecord): void {
  if (record.bean.lifetime !== 'dependent') return;
  if (record.state < READY) releaseWhenFinished(record);
  else endUnattended(record, true);
}
