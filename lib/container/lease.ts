// What a UI binding needs beyond the public API: a look-up that can be held, asked if it is out of date, and given back.
import { CLOSING, type ContextState } from '../contexts/context-state.js';
import { NONE } from '../core/collections.js';
import type { ParsedDep } from '../core/dependencies.js';
import { after } from '../core/promises.js';
import { isLive, type InstanceRecord } from '../instances/record.js';
import { addTargets, waitFor } from '../instances/waiting.js';
import { discard, Teardown } from '../lifecycle/teardown.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { builtInFor } from '../resolution/built-ins.js';
import { InstanceHandle } from '../resolution/handles.js';
import { deliver, gather } from '../resolution/supply.js';
import { lookFrom, viewpoint } from '../resolution/viewpoint.js';

/** A context, which a binding only compares and hands back. */
export type LeaseContext = ContextState;

/** The context that the container's storage carries here. */
export function carriedContext({ currentContext }: ContainerState): LeaseContext | undefined {
  return currentContext.carries ? currentContext.get() : undefined;
}

/** Runs `work` in that context, or in none. A container without storage stays in its default session. */
export function inContext<T>({ currentContext }: ContainerState, context: LeaseContext | undefined, work: () => T): T {
  return currentContext.carries ? currentContext.run(context, work) : work();
}

/** Calls `listener` as the context begins to end. False if it is too late for that. */
export function onContextEnd(context: LeaseContext, listener: () => void): boolean {
  if (context.ended || context.phase >= CLOSING) return false;
  context.contexts.watchOf(context).listeners.unshift(listener);
  return true;
}

/** Whether `disposeScope` forbids a new instance for now. */
function isPaused(bean: Bean): boolean {
  return !bean.destroyed && bean.instances.paused > 0;
}

/** One look-up, which starts at once. It never throws: a failure is its `outcome`. */
export class Lease {
  /** Unset while it is pending. */
  outcome: { readonly value: unknown } | { readonly error: unknown } | undefined;
  /** Set if it had to wait. It never rejects. */
  settled: Promise<void> | undefined;
  readonly #container: ContainerState;
  readonly #dep: ParsedDep;
  #records: InstanceRecord[] = [];
  #marks: unknown[] | undefined;
  #over = false;

  constructor(
    container: ContainerState,
    dep: ParsedDep,
    args: readonly unknown[] | undefined,
    handleContext?: LeaseContext,
  ) {
    this.#container = container;
    // A lease follows the current instance anyway, which is all that a proxy would add.
    this.#dep = { ...dep, via: undefined, optional: dep.optional || dep.optionalHandle };
    const from = viewpoint(container);
    if (dep.via === 'builtIn') this.#attempt(() => builtInFor(dep.key, undefined));
    else if (dep.via === 'instance')
      this.outcome = { value: new InstanceHandle(viewpoint(container, handleContext), dep) };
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
    return this.#records.some(({ bean }) => bean.lifetime === 'dependent');
  }

  /** Ends the dependents that it made. */
  release(): Promise<void> {
    this.#over = true;
    return new Teardown(true).end(this.#records.filter(({ bean }) => bean.lifetime === 'dependent')).run();
  }

  #start(context: ContextState | undefined, args: readonly unknown[] | undefined): void {
    const container = this.#container;
    if (container.targetsOf(this.#dep).some(isPaused)) {
      this.settled = new Promise((resolve) => {
        const stop = container.root.watch(() => (stop(), (this.#over = true), resolve()));
      });
      return;
    }
    this.#records = gather(container, this.#dep, context, args, true);
    const targets = addTargets(new Map(), this.#records, false);
    if (targets.size === 0) return this.#finish();
    this.settled = after(
      waitFor(targets),
      () => this.#attempt(() => this.#finish()),
      (error) => {
        // What was ended while it was being made has not failed: the next look-up tells what stands in its place.
        this.#over ||= this.#records.some((record) => record.waiting?.cancellation);
        this.outcome = { error };
        this.#records.forEach(discard);
      },
    );
  }

  #finish(): void {
    this.#over ||= !this.#records.every(isLive);
    if (this.#over) return;
    this.outcome = { value: deliver(this.#dep, this.#records) };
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
    const marks = this.#records.flatMap((record) => {
      const popped = [...(record.layers ?? NONE)].some((layer) => layer.closing);
      return [isLive(record), popped, record.value, record.bean.wrappers];
    });
    return [...marks, ...this.#container.targetsOf(this.#dep)];
  }
}
