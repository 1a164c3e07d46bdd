import { activeHome } from '../beans/cell.js';
import { contextEnded } from '../beans/failures.js';
import { Teardown } from '../beans/teardown.js';
import { Alarm } from '../core/alarm.js';
import { InvalidArgumentError } from '../core/errors.js';
import { show } from '../core/keys.js';
import { DONE, promised } from '../core/promises.js';
import { Ambience, type ContextStorage } from './ambience.js';
import { CLOSED, CLOSING, INVALIDATED, OPEN, Store, type Realm } from './store.js';

/** The options of `openContext`. */
export interface ContextOptions {
  /** What `findContext` knows it by: any value, compared as a `Map` key. */
  readonly id?: unknown;
  /** Milliseconds without use, after which it is invalidated. */
  readonly idleTimeout?: number;
  /** Called once, when it is invalidated, expires or begins to be destroyed. */
  readonly onEnd?: () => void;
}

const NO_OPTIONS: ContextOptions = {};

function run(teardown: Teardown): Promise<void> {
  return teardown.run();
}

/** Opens, finds and ends the contexts of a container and its children. */
export class Contexts implements Realm {
  readonly ambient: Ambience;
  generation = 0;
  readonly #report: (error: unknown) => void;
  readonly #listed = new Map<string, Map<unknown, Store>>();
  /** Those with a timer to stop or an `onEnd` to call. */
  readonly #watched = new Set<Store>();

  constructor(storage: ContextStorage | undefined, report: (error: unknown) => void) {
    this.ambient = new Ambience(storage);
    this.#report = report;
    if (!storage) this.ambient.defaultSession = new Store(this, 'session', undefined, undefined);
  }

  open(scope: string, parent: Store | undefined, { id, idleTimeout, onEnd } = NO_OPTIONS): Store {
    const { ambient } = this;
    if (parent !== undefined && (parent.phase !== OPEN || parent.ended)) throw contextEnded(parent);
    if (id !== undefined && this.#listed.get(scope)?.has(id)) {
      throw new InvalidArgumentError(
        `A ${scope} context with that id is already open.`,
        `Use findContext(${show(scope)}, id), or end that one first.`,
      );
    }
    const { defaultSession } = ambient;
    const endsDefault = defaultSession !== undefined && scope === 'session';
    if (endsDefault) ambient.defaultSession = undefined;

    // The default session encloses a top-level context for look-ups, but does not own it.
    const store = new Store(this, scope, id, parent ?? ambient.defaultSession);
    if (parent !== undefined) {
      (parent.nested ??= new Set()).add(store);
      parent.idle?.restart();
    }
    if (id !== undefined)
      this.#listed.set(scope, (this.#listed.get(scope) ?? new Map<unknown, Store>()).set(id, store));
    if (idleTimeout !== undefined || onEnd !== undefined) this.#watch(store, idleTimeout, onEnd);
    if (endsDefault) this.destroy(defaultSession).catch(this.#report);
    return store;
  }

  #watch(store: Store, idleTimeout: number | undefined, onEnd: (() => void) | undefined): void {
    this.#watched.add(store);
    store.onEnd = onEnd;
    if (idleTimeout === undefined) return;
    // Or the timer would hold on to the request that opened this one, and run the hooks as its user.
    store.idle = this.ambient.runDetached(() => new Alarm(idleTimeout, () => void this.invalidate(store), false));
  }

  find(scope: string, id: unknown): Store | undefined {
    const store = this.#listed.get(scope)?.get(id);
    store?.idle?.restart();
    return store;
  }

  /** The context of that scope which encloses the running code. The default session has no handle to give. */
  current(scope: string): Store | undefined {
    const store = activeHome(scope, this.ambient.current());
    return store === this.ambient.defaultSession || store?.ended ? undefined : (store as Store | undefined);
  }

  dispose(store: Store): Promise<void> {
    store.ending++;
    return new Teardown(false)
      .schedule(() => {
        store.ending--;
      })
      .end(store.cells())
      .run();
  }

  destroy(store: Store): Promise<void> {
    if (store.ended) return DONE;
    // Entering the context once spares each of its hooks from doing so.
    return this.ambient.run(store, run, this.#scheduleDestroy(store, new Teardown(true)));
  }

  /** What is scheduled last runs first, so nested contexts end before those around them. */
  #scheduleDestroy(store: Store, teardown: Teardown): Teardown {
    store.phase = CLOSING;
    store.ending++;
    this.#unlist(store);
    teardown.schedule(() => this.#close(store)).end(store.cells());
    if (store.nested !== undefined) for (const nested of store.nested) this.#scheduleDestroy(nested, teardown);
    return teardown;
  }

  /** Never waits for a nested context, whose own work may be what is calling. */
  invalidate(store: Store): Promise<void> {
    if (store.phase === OPEN) store.phase = INVALIDATED;
    this.#unlist(store);
    return store.nested === undefined ? this.destroy(store).catch(this.#report) : DONE;
  }

  /** Ends every context but the default session, once their instances have ended. */
  closeAll(): void {
    for (const store of this.#watched) this.#unlist(store);
    this.#listed.clear();
    this.generation++;
    const { defaultSession } = this.ambient;
    if (defaultSession) defaultSession.generation = this.generation;
  }

  #unlist(store: Store): void {
    const { scope, id, idle, onEnd } = store;
    const listed = id === undefined ? undefined : this.#listed.get(scope);
    if (listed?.get(id) === store && listed.delete(id) && listed.size === 0) this.#listed.delete(scope);
    if (idle === undefined && onEnd === undefined) return;
    this.#watched.delete(store);
    store.idle = store.onEnd = undefined;
    idle?.stop();
    if (onEnd) promised(onEnd).catch(this.#report);
  }

  #close(store: Store): void {
    store.phase = CLOSED;
    const { parent } = store;
    if (!parent?.nested?.delete(store)) return;
    parent.idle?.restart();
    if (parent.nested.size > 0) return;
    parent.nested = undefined;
    if (parent.phase === INVALIDATED) void this.invalidate(parent);
  }
}
