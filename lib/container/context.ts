import { keepingOf, labelOf } from '../beans/bean.js';
import { running } from '../beans/cell.js';
import { contextEnded } from '../beans/failures.js';
import { Lookups, type LookupOptions } from '../beans/lookups.js';
import { provide, resolve } from '../beans/resolve.js';
import {
  aDuration,
  aFunction,
  anything,
  check,
  checkOptions,
  qualifierOf,
  type Rule,
  type Rules,
} from '../core/checks.js';
import { outsideConstruction } from '../core/construction.js';
import type { WithArgs } from '../core/dependencies.js';
import { containerClosed, InvalidArgumentError } from '../core/errors.js';
import type { ArgsOf, Key, QualifierOptions, ValueOf } from '../core/keys.js';
import type { ContextOptions } from '../scopes/contexts.js';
import type { Store } from '../scopes/store.js';
import type { Registry } from './registry.js';

export const aContextScope: Rule = [
  "the name of a scope that has contexts, such as 'session' or 'request'",
  (value) => typeof value === 'string' && value !== '' && keepingOf(value) === 'scoped',
];

const contextRules: Rules = { id: anything, idleTimeout: aDuration, onEnd: aFunction };

/** One user's session, one request or one job: the place where the beans of that scope live. */
export class Context extends Lookups {
  readonly #registry: Registry;
  readonly #store: Store;

  private constructor(registry: Registry, store: Store) {
    super(registry, store);
    this.#registry = registry;
    this.#store = store;
  }

  /** The name of its scope. */
  get scope(): string {
    return this.#store.scope;
  }

  /** What `findContext` knows it by. */
  get id(): unknown {
    return this.#store.id;
  }

  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  override get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  override get(key: Key, options?: LookupOptions): unknown {
    const registry = this.#registry;
    const store = this.#store;
    const bean = registry.index.get(key);
    if (bean === undefined || options !== undefined || running.current !== undefined || store.ended) {
      return super.get(key, options as never);
    }
    return bean.warm ? bean.value : registry.ambient.run(store, resolve, bean, store);
  }

  /** Opens a context within this one. */
  openContext(scope: string, options?: ContextOptions): Context {
    return openContext(this.#registry, this.#store, scope, options);
  }

  /** Makes this the current context for `work`, and for all that it starts. The container needs a `storage`. */
  run<T>(work: () => T): T {
    const { ambient } = this.#registry;
    check(work, aFunction, 'The argument of run');
    if (!ambient.carries) {
      throw new InvalidArgumentError(
        'This container has no storage to carry a context across await.',
        'Write new Container({ storage: new AsyncLocalStorage() }), or look beans up on the context itself.',
      );
    }
    this.#checkLive();
    this.#store.idle?.restart();
    return ambient.run(this.#store, () => outsideConstruction(work));
  }

  /** Supplies a bean that was registered with `provided: true`, here or in the enclosing context of its scope. */
  provide<K extends Key>(key: K, value: NoInfer<ValueOf<K> | Promise<ValueOf<K>>>, options?: QualifierOptions): this {
    this.#checkLive();
    const bean = this.#registry.require(key, qualifierOf(options, 'provide'), 'provide');
    if (bean.recipe !== 'provided') {
      throw new InvalidArgumentError(
        `${labelOf(bean)} is made by the container, so it cannot be provided.`,
        'Register it in a scope that has contexts, with { provided: true }.',
      );
    }
    outsideConstruction(() => provide(bean, this.#store, value));
    return this;
  }

  /** Drops its instances, and leaves it open. */
  dispose(): Promise<void> {
    return this.#registry.family.contexts.dispose(this.#store);
  }

  /** Ends its nested contexts, its instances and itself. */
  destroy(): Promise<void> {
    return this.#registry.family.contexts.destroy(this.#store);
  }

  /** Unlists it now, and destroys it once its nested contexts have ended. Failures go to `onError`. */
  invalidate(): Promise<void> {
    return this.#registry.family.contexts.invalidate(this.#store);
  }

  /** Destroys it at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }

  #checkLive(): void {
    if (this.#registry.closed) throw containerClosed(this.#registry.name);
    if (this.#store.ended) throw contextEnded(this.#store);
  }
}

/** The constructor is private to keep its parameters out of the public types. */
const NewContext = Context as unknown as new (registry: Registry, store: Store) => Context;

export function openContext(
  registry: Registry,
  parent: Store | undefined,
  scope: string,
  options?: ContextOptions,
): Context {
  check(scope, aContextScope, 'The scope of openContext');
  checkOptions(options, contextRules, 'openContext');
  if (registry.closing) throw containerClosed(registry.name);
  return handleOf(registry, registry.family.contexts.open(scope, parent, options));
}

/** The context as `registry` sees it: a child looks up other beans in it than its parent does. */
export function handleOf(registry: Registry, store: Store): Context {
  // A child's handle is not kept, as the context may outlive the child.
  if (registry.parent) return new NewContext(registry, store);
  return (store.handle ??= new NewContext(registry, store)) as Context;
}
