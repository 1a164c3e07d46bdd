import { InvalidArgumentError } from '../core/errors.js';
import { captureAsyncContext, type AsyncContext } from '../core/runtime.js';
import type { ContextState } from './context-state.js';

/** Carries a value across `await`. Node's `AsyncLocalStorage` is one. */
export interface ContextStorage {
  /** Makes `store` the value for `callback`, and for all that it starts. */
  run<R>(store: unknown, callback: () => R): R;
  /** The value that holds for the running code. */
  getStore(): unknown;
}

/** Apart from `run`, which would otherwise allocate this closure's variables on every call. */
function runStored<T, A, B>(storage: ContextStorage, context: unknown, work: (a: A, b: B) => T, a: A, b: B): T {
  return storage.run(context, () => work(a, b));
}

/** What the storage holds for `runBriefly`. Whatever inherits it follows when `context` is changed. */
class Redirect {
  constructor(public context: ContextState | undefined) {}
}

/** Knows which context is current. */
export class CurrentContext {
  readonly carries: boolean;
  /** The session of an app with one user. */
  defaultSession: ContextState | undefined = undefined;
  readonly #storage: ContextStorage | undefined;
  /** The asynchronous context in which the root container was made, which is no user's. */
  readonly #origin = captureAsyncContext();
  /** Without storage: the context that is current for the present call stack. */
  #pinned: ContextState | undefined;

  constructor(storage: ContextStorage | undefined) {
    this.#storage = storage;
    this.carries = storage !== undefined;
  }

  /** A new copy each time, since an AsyncLocalStorage writes into the asynchronous context that is running. */
  origin(): AsyncContext {
    return this.#origin.runInAsyncScope(captureAsyncContext, undefined);
  }

  checkCarries(): void {
    if (this.carries) return;
    throw new InvalidArgumentError(
      'This container has no storage to carry a context across await.',
      'Write new Container({ storage: new AsyncLocalStorage() }), or look beans up on the context itself.',
    );
  }

  get(): ContextState | undefined {
    return this.#storage === undefined ? (this.#pinned ?? this.defaultSession) : this.#stored(this.#storage);
  }

  #stored(storage: ContextStorage): ContextState | undefined {
    let stored = storage.getStore();
    if (stored instanceof Redirect) stored = stored.context;
    // The storage may serve other containers too.
    const context = stored as ContextState | undefined;
    return context?.contexts?.currentContext === this ? context : undefined;
  }

  /** Whether `run` with that context would change nothing. */
  is(context: ContextState | undefined): boolean {
    if (this.#storage !== undefined) return this.#storage.getStore() === context;
    return this.#pinned === context || (this.#pinned === undefined && this.defaultSession === context);
  }

  /** Runs `work`, and whatever it starts, in `context`. Passing it arguments saves a closure. */
  run<T, A, B>(context: ContextState | undefined, work: (a: A, b: B) => T, a?: A, b?: B): T {
    const storage = this.#storage;
    if (storage !== undefined) {
      return storage.getStore() === context ? work(a as A, b as B) : runStored(storage, context, work, a as A, b as B);
    }
    const outer = this.#pinned;
    if (outer === context) return work(a as A, b as B);
    this.#pinned = context;
    try {
      return work(a as A, b as B);
    } finally {
      this.#pinned = outer;
    }
  }

  /** Runs `work` in `context`, but whatever it starts in `afterwards`. */
  runBriefly(context: ContextState | undefined, afterwards: ContextState | undefined, work: () => void): void {
    if (this.#storage === undefined || context === undefined) return this.run(context ?? afterwards, work);
    // It goes through the storage, so that a callback that is bound to another context still enters that one.
    const redirect = new Redirect(context);
    try {
      this.#storage.run(redirect, work);
    } finally {
      redirect.context = afterwards;
    }
  }

  /** Runs `work`, and whatever it starts, as nobody: in no context, and in none of the caller's AsyncLocalStorage. */
  runDetached<T>(work: () => T): T {
    return this.origin().runInAsyncScope(() => this.run(undefined, work), undefined);
  }
}
