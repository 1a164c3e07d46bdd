import { combine } from '../core/errors.js';
import { bounded, DONE, ignore, isThenable } from '../core/promises.js';
import { chainOf, labelOf, NONE } from './bean.js';
import { cancel, silence } from './cancel.js';
import { delist, enlist, extrasOf, isLive, running, UNMADE, withdraw } from './cell.js';
import { sortByUse } from './ending-order.js';
import { interrupted } from './failures.js';
import { infoOf } from './info.js';
import { callDisposer, callOutermost, callPreDestroy } from './lifecycle.js';
import { ENDED, ENDING, FAILED, READY, type Cell } from './model.js';
import type { Interceptor } from './types.js';
import { notifyFailed } from './waiting.js';

/** A piece of an ending. It may schedule more, and a promise that it gives is awaited. */
export type Step = () => Promise<unknown> | undefined | void;

/**
 * The one way in which instances end. It works through a stack of cells and steps, synchronously until one of them
 * gives a promise, and gathers the failures so that none stops the rest.
 */
export class Teardown {
  readonly #stack: (Cell | Step)[] = [];
  /** Whether all of its cells are destroyed. Otherwise those of a doomed bean are, and the others are disposed. */
  readonly #destroying: boolean;
  #errors: unknown[] | undefined;
  /** The waits for the constructions that it has cancelled. */
  #constructions: Map<Cell, Promise<void>> | undefined;

  constructor(destroying: boolean) {
    this.#destroying = destroying;
  }

  /** Has the steps run in order, ahead of all that was scheduled before. */
  schedule(...steps: Step[]): this {
    for (let i = steps.length - 1; i >= 0; i--) this.#stack.push(steps[i]!);
    return this;
  }

  /** Has the cells end, consumers first, ahead of all that was scheduled before. */
  end(cells: Cell[]): this {
    // Cancelling can run the user's abort listeners, so the order is settled first.
    sortByUse(cells);
    for (let i = 0; i < cells.length; i++) this.#stack.push(cells[i]!);
    for (let i = 0; i < cells.length; i++) if (cells[i]!.state < READY) this.#cancel(cells[i]!);
    return this;
  }

  fail(error: unknown): void {
    (this.#errors ??= []).push(error);
  }

  run(): Promise<void> {
    const waiting = this.#advance();
    if (waiting !== undefined) return this.#finishLater(waiting);
    return this.#errors === undefined ? DONE : Promise.reject(this.#failure());
  }

  async #finishLater(waiting: Promise<unknown> | undefined): Promise<void> {
    for (; waiting; waiting = this.#advance()) await waiting.catch((error) => this.fail(error));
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
        waiting = typeof next === 'function' ? next() : this.#endCell(next);
      } catch (error) {
        this.fail(error);
      }
    }
    running.current = outer;
    return waiting ?? undefined;
  }

  /** The time limits of all pending cells start together, so that many hung factories cost one timeout. */
  #cancel(cell: Cell): void {
    const { finished } = cancel(cell);
    const settled = bounded(finished, cell.bean.site, () => `The construction of ${labelOf(cell.bean)}`).catch(
      (error) => {
        this.fail(error);
        delist(cell);
        releaseWhenFinished(cell);
      },
    );
    (this.#constructions ??= new Map()).set(cell, settled);
  }

  /** Waits for a cell that is still being made, or that another ending has begun with. */
  #awaitCell(cell: Cell): ReturnType<Step> {
    if (cell.state === ENDING) return new Promise<void>((resolve) => (extrasOf(cell).onEnded ??= []).push(resolve));
    if (!this.#constructions?.has(cell)) this.#cancel(cell);
    this.schedule(() => (cell.state < READY ? undefined : this.#endCell(cell)));
    return this.#constructions!.get(cell);
  }

  // The methods that every ending passes through make no closures, whose variables would be allocated on each call.
  #endCell(cell: Cell): ReturnType<Step> {
    if (cell.state === ENDED) return undefined;
    if (cell.state < READY || cell.state === ENDING) return this.#awaitCell(cell);
    const failed = cell.state === FAILED;
    if (isLive(cell)) withdraw(cell);
    cell.state = ENDING;
    if (cell.extras !== undefined) {
      if (cell.extras.waiters?.size) notifyFailed(cell, interrupted(cell));
      silence(cell);
    }
    if (cell.value === UNMADE) return this.#finish(cell);
    const chain = failed ? NONE : this.#chainFor(cell);
    // An instance that never became ready is only released.
    return this.#runHooks(cell, chain, failed ? 1 : 0);
  }

  #chainFor(cell: Cell): readonly Interceptor[] {
    try {
      return chainOf(cell.bean);
    } catch (error) {
      this.fail(error);
      return NONE;
    }
  }

  #isDestroyed(cell: Cell): boolean {
    return this.#destroying || cell.bean.doomed || cell.extras?.destroyed === true;
  }

  #runHooks(cell: Cell, chain: readonly Interceptor[], first: number): ReturnType<Step> {
    const { ambient } = cell.bean.site;
    const last = chain.length + 1;
    for (let position = first; position <= last; position++) {
      try {
        const result =
          position < chain.length
            ? ambient.run(cell.context, this.#isDestroyed(cell) ? aroundDestroy : aroundDispose, cell, chain[position])
            : ambient.run(cell.context, position < last ? preDestroy : release, cell);
        if (result !== undefined && isThenable(result)) return this.#awaitHook(result, cell, chain, position);
      } catch (error) {
        this.fail(error);
      }
    }
    return this.#finish(cell);
  }

  #awaitHook(result: PromiseLike<unknown>, cell: Cell, chain: readonly Interceptor[], position: number): Promise<void> {
    const around = this.#isDestroyed(cell) ? 'aroundDestroy' : 'aroundDispose';
    const name = ['onPreDestroy', 'The release'][position - chain.length] ?? around;
    if (cell.bean.keeping === 'dependent') enlist(cell);
    this.schedule(() => this.#runHooks(cell, chain, position + 1));
    return bounded(result, cell.bean.site, () => `${name} of ${labelOf(cell.bean)}`);
  }

  #finish(cell: Cell): void {
    const owned = cell.extras?.owned;
    return owned === undefined ? finish(cell) : this.#endOwned(cell, owned);
  }

  #endOwned(cell: Cell, owned: readonly Cell[]): void {
    this.schedule(() => finish(cell));
    for (const each of owned) {
      extrasOf(each).destroyed = this.#isDestroyed(cell);
      this.#stack.push(each);
    }
  }
}

function aroundDestroy({ value, bean }: Cell, interceptor: Interceptor): unknown {
  return interceptor.aroundDestroy?.(value, infoOf(bean));
}

function aroundDispose({ value, bean }: Cell, interceptor: Interceptor): unknown {
  return interceptor.aroundDispose?.(value, infoOf(bean));
}

function preDestroy(cell: Cell): unknown {
  return callOutermost(cell, callPreDestroy);
}

function release(cell: Cell): unknown {
  const { traits, recipe } = cell.bean;
  const { dispose } = traits;
  if (dispose !== undefined) return dispose(cell.value);
  return recipe === 'value' || recipe === 'provided' ? undefined : callOutermost(cell, callDisposer);
}

function finish(cell: Cell): void {
  cell.state = ENDED;
  delist(cell);
  cell.extras?.onEnded?.forEach((resolve) => resolve());
}

/** Ends a cell for which no caller waits. */
export function endUnattended(cell: Cell, destroying = false): void {
  new Teardown(destroying)
    .end([cell])
    .run()
    .catch((error) => cell.bean.site.report(error));
}

/** Gives up on a cell that is being made, and ends it whenever its factory finishes. */
export function releaseWhenFinished(cell: Cell): void {
  cancel(cell).finished.then(() => endUnattended(cell, cell.bean.keeping === 'dependent'), ignore);
}

/** Ends a dependent that was made for a look-up that then failed, since nobody else can reach it. */
export function discard(cell: Cell): void {
  if (cell.bean.keeping !== 'dependent') return;
  if (cell.state < READY) releaseWhenFinished(cell);
  else endUnattended(cell, true);
}
