import { deleteFrom, entryOf, newMap, unique } from '../core/collections.js';
import { InvalidArgumentError } from '../core/errors.js';
import { show } from '../core/keys.js';
import { onFailure, promised } from '../core/promises.js';
import { activeHome, CLOSING, contextEnded, ContextState, OPEN, withNested, type Watch } from './context-state.js';
import type { CurrentContext } from './current-context.js';

/** The options of `openContext`. */
export interface ContextOptions {
  /** What `findContext` knows it by: any value, compared as a `Map` key. */
  readonly id?: unknown;
  /** Milliseconds without use, after which it is invalidated. */
  readonly idleTimeout?: number;
  /** Called once, when it is invalidated, expires or begins to be destroyed. */
  readonly onEnd?: () => void;
}

/** Opens and finds the contexts of a container and its children. `lifecycle/end-context.ts` ends them. */
export class OpenContexts {
  /** Raising this ends every context at once, so that most open ones need not be tracked. */
  generation = 0;
  /** Whether anything has subscribed to their events. From then on, every open one is tracked. */
  isObserved = false;
  readonly #listed = new Map<string, Map<unknown, ContextState>>();
  readonly #watched = new Set<ContextState>();

  constructor(
    readonly currentContext: CurrentContext,
    readonly report: (error: unknown) => void,
    /** Fires `ContextEnding` in some of them. Gives a promise if there are handlers to wait for. */
    readonly announceEnd: (contexts: readonly ContextState[]) => Promise<void> | undefined,
  ) {
    if (!currentContext.carries)
      currentContext.defaultSession = new ContextState(this, 'session', undefined, undefined);
  }

  open(scope: string, parent: ContextState | undefined, id: unknown): ContextState {
    const { currentContext } = this;
    if (parent !== undefined && (parent.phase !== OPEN || parent.ended)) throw contextEnded(parent);
    if (id !== undefined && this.#listed.get(scope)?.has(id)) {
      throw new InvalidArgumentError(
        `A ${scope} context with that id is already open.`,
        `Use findContext(${show(scope)}, id), or end that one first.`,
      );
    }
    if (scope === 'session') currentContext.defaultSession = undefined;
    // The default session encloses a top-level context for look-ups, but does not own it.
    const context = new ContextState(this, scope, id, parent ?? currentContext.defaultSession);
    if (parent !== undefined) {
      (parent.nested ??= new Set()).add(context);
      parent.touch();
    }
    if (id !== undefined) entryOf(this.#listed, scope, newMap).set(id, context);
    return context;
  }

  /** What waits for the context to begin its end. */
  watchOf(context: ContextState): Watch {
    this.#watched.add(context);
    return (context.watch ??= { idle: undefined, listeners: [] });
  }

  observe(home: ContextState | undefined): void {
    this.isObserved = true;
    if (home && home.phase === OPEN && home !== this.currentContext.defaultSession) this.watchOf(home);
  }

  /** The open contexts that it knows of, and those around them, the innermost first. */
  known(): ContextState[] {
    const known = new Set([...this.#watched, ...[...this.#listed.values()].flatMap((listed) => [...listed.values()])]);
    for (const { parent } of known) if (parent && parent !== this.currentContext.defaultSession) known.add(parent);
    return unique([...known].flatMap(withNested)).filter((context) => context.phase < CLOSING && !context.ended);
  }

  find(scope: string, id: unknown): ContextState | undefined {
    const context = this.#listed.get(scope)?.get(id);
    context?.touch();
    return context;
  }

  /** The context of that scope which encloses the running code. The default session has no handle to give. */
  findCurrent(scope: string): ContextState | undefined {
    const context = activeHome(scope, this.currentContext.get());
    return context === this.currentContext.defaultSession || context?.ended ? undefined : context;
  }

  /** Takes the context out of the reach of `find`, stops its timer and tells its listeners. */
  unlist(context: ContextState): void {
    const { scope, id, watch } = context;
    if (id !== undefined && this.#listed.get(scope)?.get(id) === context) deleteFrom(this.#listed, scope, id);
    if (watch === undefined) return;
    this.#watched.delete(context);
    context.watch = undefined;
    watch.idle?.stop();
    for (const listener of watch.listeners) void onFailure(promised(listener), this.report);
  }

  /** Ends every context but the default session, once their instances have ended. */
  closeAll(): void {
    for (const context of this.#watched) this.unlist(context);
    this.#listed.clear();
    this.generation++;
    const { defaultSession } = this.currentContext;
    if (defaultSession) defaultSession.generation = this.generation;
  }
}
