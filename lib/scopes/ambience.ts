import type { Home } from '../beans/model.js';
import type { Ambient } from '../bus/port.js';
import { Store } from './store.js';

/** Carries a value across `await`. Node's `AsyncLocalStorage` is one. */
export interface ContextStorage {
  run<R>(store: unknown, callback: () => R): R;
  getStore(): unknown;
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

  run<T>(context: Home | undefined, work: () => T): T {
    const storage = this.#storage;
    const outer = this.#pinned;
    this.#pinned = storage === undefined ? context : undefined;
    try {
      return storage === undefined || storage.getStore() === context ? work() : storage.run(context, work);
    } finally {
      this.#pinned = outer;
    }
  }

  runBriefly(context: Home | undefined, afterwards: Home | undefined, work: () => void): void {
    this.run(afterwards, () => {
      this.#pinned = context;
      work();
    });
  }
}
