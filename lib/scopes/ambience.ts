import type { Home } from '../beans/model.js';
import type { Ambient } from '../bus/port.js';
import { Store } from './store.js';

/** Carries a value across `await`. Node's `AsyncLocalStorage` is one. */
export interface ContextStorage {
  run<R>(store: unknown, callback: () => R): R;
  getStore(): unknown;
}

/** Apart from `run`, which would otherwise allocate this closure's variables on every call. */
function runStored<T, A, B>(storage: ContextStorage, context: unknown, work: (a: A, b: B) => T, a: A, b: B): T {
  return storage.run(context, () => work(a, b));
}

/** Knows which context is current. */
export class Ambience implements Ambient {
  readonly carries: boolean;
  /** The session of an app with one user. */
  defaultSession: Store | undefined;
  readonly #storage: ContextStorage | undefined;
  /** A context that is current for the present call stack only. */
  #pinned: Home | undefined;

  constructor(storage: ContextStorage | undefined) {
    this.#storage = storage;
    this.carries = storage !== undefined;
  }

  current(): Home | undefined {
    return this.#pinned ?? (this.#storage === undefined ? this.defaultSession : this.#stored(this.#storage));
  }

  #stored(storage: ContextStorage): Home | undefined {
    const stored = storage.getStore();
    // The storage may serve other containers too.
    return stored instanceof Store && stored.realm.ambient === this ? stored : undefined;
  }

  run<T, A, B>(context: Home | undefined, work: (a: A, b: B) => T, a?: A, b?: B): T {
    const storage = this.#storage;
    const outer = this.#pinned;
    if (storage === undefined ? outer === context : outer === undefined && storage.getStore() === context) {
      return work(a as A, b as B);
    }
    this.#pinned = storage === undefined ? context : undefined;
    try {
      return storage === undefined ? work(a as A, b as B) : runStored(storage, context, work, a as A, b as B);
    } finally {
      this.#pinned = outer;
    }
  }

  runBriefly(context: Home | undefined, afterwards: Home | undefined, work: () => void): void {
    this.run(afterwards, () => {
      const outer = this.#pinned;
      this.#pinned = context;
      try {
        work();
      } finally {
        this.#pinned = outer;
      }
    });
  }
}
