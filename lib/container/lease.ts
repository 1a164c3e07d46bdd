// What a UI binding needs beyond the public API: a look-up that can be held, asked if it is out of date, and given back.
import { NONE, targetsOf } from '../beans/bean.js';
import { isLive } from '../beans/cell.js';
import { InstanceHandle } from '../beans/handles.js';
import type { Bean, Cell, Home } from '../beans/model.js';
import { deliver, gather } from '../beans/resolve.js';
import { discard, Teardown } from '../beans/teardown.js';
import { lookFrom } from '../beans/viewpoint.js';
import { addTargets, waitFor } from '../beans/waiting.js';
import type { Need } from '../core/dependencies.js';
import { CLOSING, type Store } from '../scopes/store.js';
import type { Registry } from './registry.js';

/** Calls `listener` in a microtask after a look-up may have come to give something else. Gives the way to stop. */
export function watch({ family }: Registry, listener: () => void): () => void {
  const watchers = (family.watchers ??= new Set());
  watchers.add(listener);
  return () => void watchers.delete(listener);
}

/** A context, which a binding only compares and hands back. */
export type LeaseContext = Home;

/** The context that the container's storage carries here. */
export function currentContext({ ambient }: Registry): LeaseContext | undefined {
  return ambient.carries ? ambient.current() : undefined;
}

/** Runs `work` in that context, or in none. A container without storage stays in its default session. */
export function inContext<T>({ ambient }: Registry, context: LeaseContext | undefined, work: () => T): T {
  return ambient.carries ? ambient.run(context, work) : work();
}

const endListeners = new WeakMap<LeaseContext, (() => void)[]>();

/** Calls `listener` as the context begins to end. False if it is too late for that. */
export function onContextEnd(context: LeaseContext, listener: () => void): boolean {
  const store = context as Store;
  if (store.ended || store.phase >= CLOSING) return false;
  if (!endListeners.has(store)) {
    const { onEnd } = store;
    const listeners: (() => void)[] = [];
    endListeners.set(store, listeners);
    store.onEnd = () => {
      endListeners.delete(store);
      listeners.forEach((each) => each());
      return onEnd?.();
    };
  }
  endListeners.get(store)!.push(listener);
  return true;
}

/** Whether `disposeScope` forbids a new instance for now. */
function isPaused(bean: Bean): boolean {
  return !bean.doomed && bean.ending > 0;
}

/** One look-up, which starts at once. It never throws: a failure is its `outcome`. */
export class Lease {
  /** Unset while it is pending. */
  outcome: { readonly value: unknown } | { readonly error: unknown } | undefined;
  /** Set if it had to wait. It never rejects. */
  settled: Promise<void> | undefined;
  readonly #registry: Registry;
  readonly #need: Need;
  #cells: Cell[] = [];
  #marks: unknown[] | undefined;
  #over = false;

  constructor(registry: Registry, need: Need, args: readonly unknown[] | undefined, handleContext?: LeaseContext) {
    this.#registry = registry;
    // A lease follows the current instance anyway, which is all that a proxy would add.
    this.#need = { ...need, via: undefined, optional: need.optional || need.optionalHandle };
    const from = { site: registry, home: undefined, holder: undefined };
    if (need.via === 'instance') this.outcome = { value: new InstanceHandle({ ...from, home: handleContext }, need) };
    else this.#attempt(() => lookFrom(from, (context) => this.#start(context, args)));
  }

  /** Whether a new look-up would be no different. */
  get isCurrent(): boolean {
    if (this.#over || !this.#marks) return !this.#over;
    const marks = this.#readMarks();
    return marks.length === this.#marks.length && marks.every((mark, i) => Object.is(mark, this.#marks![i]));
  }

  /** Whether `release` has anything to end. */
  get hasDependents(): boolean {
    return this.#cells.some(({ bean }) => bean.keeping === 'dependent');
  }

  /** Ends the dependents that it made. */
  release(): Promise<void> {
    this.#over = true;
    return new Teardown(true).end(this.#cells.filter(({ bean }) => bean.keeping === 'dependent')).run();
  }

  #start(context: Home | undefined, args: readonly unknown[] | undefined): void {
    const registry = this.#registry;
    if (targetsOf(registry, this.#need).some(isPaused)) {
      this.settled = new Promise((resolve) => {
        const stop = watch(registry, () => (stop(), (this.#over = true), resolve()));
      });
      return;
    }
    this.#cells = gather(registry, this.#need, context, args, true);
    const targets = addTargets(new Map(), this.#cells, false);
    if (targets.size === 0) return this.#finish();
    this.settled = waitFor(targets).then(
      () => this.#attempt(() => this.#finish()),
      (error) => {
        // What was ended while it was being made has not failed: the next look-up tells what stands in its place.
        this.#over ||= this.#cells.some((cell) => cell.extras?.cancellation);
        this.outcome = { error };
        this.#cells.forEach(discard);
      },
    );
  }

  #finish(): void {
    this.#over ||= !this.#cells.every(isLive);
    if (this.#over) return;
    this.outcome = { value: deliver(this.#need, this.#cells) };
    this.#marks = this.#readMarks();
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.outcome = { error };
    }
  }

  #readMarks(): unknown[] {
    const marks = this.#cells.flatMap((cell) => {
      const popped = [...(cell.extras?.layers ?? NONE)].some((layer) => layer.closing);
      return [isLive(cell), popped, cell.value, cell.bean.interceptors, cell.bean.decorators];
    });
    return [...marks, ...targetsOf(this.#registry, this.#need)];
  }
}
