import { ContextOpened } from '../bus/context-events.js';
import { contextEnded, type ContextState } from '../contexts/context-state.js';
import type { ContextOptions } from '../contexts/open-contexts.js';
import { aContextScope } from '../contexts/scopes.js';
import { Alarm } from '../core/alarm.js';
import { aDuration, aFunction, anything, check, checkOptions, type Rules } from '../core/checks.js';
import { outsideConstruction } from '../core/construction.js';
import type { WithArgs } from '../core/dependencies.js';
import { containerClosed, InvalidArgumentError } from '../core/errors.js';
import type { ArgsOf, Key, QualifierOptions, ValueOf } from '../core/keys.js';
import { onFailure } from '../core/promises.js';
import type { Observable } from '../core/rxjs.js';
import { provide } from '../factories/kept.js';
import { running } from '../instances/running.js';
import { destroyContext, destroyNow, disposeContext, invalidateContext } from '../lifecycle/end-context.js';
import { labelOf } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { Lookups, VIEWPOINT, type LookupOptions } from '../resolution/lookups.js';
import { requireBean } from '../resolution/require-bean.js';
import { resolve } from '../resolution/resolve.js';
import { viewpoint, type Viewpoint } from '../resolution/viewpoint.js';
import { announceContext } from './announcements.js';
import { bindTo } from './bind.js';

const contextRules: Rules = { id: anything, idleTimeout: aDuration, onEnd: aFunction };

/** One user's session, one request or one job: the place where the beans of that scope live. */
export class Context extends Lookups {
  readonly #container: ContainerState;
  readonly #context: ContextState;

  private constructor(container: ContainerState, context: ContextState) {
    super();
    this.#container = container;
    this.#context = context;
  }

  /** @internal */
  [VIEWPOINT](): Viewpoint {
    return viewpoint(this.#container, this.#context);
  }

  /** The name of its scope. */
  get scope(): string {
    return this.#context.scope;
  }

  /** What `findContext` knows it by. */
  get id(): unknown {
    return this.#context.id;
  }

  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  override get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  override get(key: Key, options?: LookupOptions): unknown {
    const { index, currentContext } = this.#container;
    const context = this.#context;
    const bean = options === undefined && running.current === undefined && !context.ended ? index.get(key) : undefined;
    if (bean === undefined) return super.get(key, options as never);
    return bean.value !== undefined ? bean.value : currentContext.run(context, resolve, bean, context);
  }

  /** Opens a context within this one. */
  openContext(scope: string, options?: ContextOptions): Context {
    return openContext(this.#container, this.#context, scope, options);
  }

  /** Makes this the current context for `work`, and for all that it starts. The container needs a `storage`. */
  run<T>(work: () => T): T {
    const { currentContext } = this.#container;
    check(work, aFunction, 'The argument of run');
    currentContext.checkCarries();
    this.#checkLive();
    this.#context.touch();
    return currentContext.run(this.#context, () => outsideConstruction(work));
  }

  /** A function that runs in this context, whoever calls it. The container needs a `storage`. */
  bind<This, Args extends unknown[], Result>(
    work: (this: This, ...args: Args) => Result,
  ): (this: This, ...args: Args) => Result;
  /** An Observable that subscribes and emits in this context, whoever subscribes or fires. */
  bind<T>(source: Observable<T>): Observable<T>;
  bind(given: ((...args: unknown[]) => unknown) | Observable<unknown>): unknown {
    this.#container.currentContext.checkCarries();
    return bindTo(this.#context, (work) => this.run(work), given);
  }

  /** Supplies a bean that was registered with `provided: true`, here or in the enclosing context of its scope. */
  provide<K extends Key>(key: K, value: NoInfer<ValueOf<K> | Promise<ValueOf<K>>>, options?: QualifierOptions): this {
    this.#checkLive();
    const bean = requireBean(this.#container, key, options, 'provide');
    if (bean.registration.form !== 'provided') {
      throw new InvalidArgumentError(
        `${labelOf(bean)} is made by the container, so it cannot be provided.`,
        'Register it in a scope that has contexts, with { provided: true }. In a test, provide a value instead of faking it.',
      );
    }
    outsideConstruction(() => provide(bean, this.#context, value));
    return this;
  }

  /** Drops its instances, and leaves it open. */
  dispose(): Promise<void> {
    return disposeContext(this.#context);
  }

  /** Ends its nested contexts, its instances and itself. */
  destroy(): Promise<void> {
    return destroyContext(this.#context);
  }

  /** Unlists it now, and destroys it once its nested contexts have ended. Failures go to `onError`. */
  invalidate(): Promise<void> {
    return invalidateContext(this.#context);
  }

  /** Destroys it at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }

  #checkLive(): void {
    if (this.#container.closed) throw containerClosed(this.#container.name);
    if (this.#context.ended) throw contextEnded(this.#context);
  }
}

/** The constructor is private to keep its parameters out of the public types. */
const NewContext = Context as unknown as new (container: ContainerState, context: ContextState) => Context;

export function openContext(
  container: ContainerState,
  parent: ContextState | undefined,
  scope: string,
  options?: ContextOptions,
): Context {
  check(scope, aContextScope, 'The scope of openContext');
  checkOptions(options, contextRules, 'openContext');
  if (container.closing) throw containerClosed(container.name);
  const { contexts } = container.root;
  const { defaultSession } = container.currentContext;
  const context = contexts.open(scope, parent, options?.id);
  if (options !== undefined) watchContext(context, options);
  if (defaultSession !== undefined && scope === 'session') void onFailure(destroyNow(defaultSession), contexts.report);
  return announceOpening(container, context);
}

/** Fires `ContextOpened` if anything may hear it, and gives the context's handle. */
export function announceOpening(container: ContainerState, context: ContextState): Context {
  const handle = handleOf(container, context);
  if (context.contexts.isObserved) {
    context.contexts.watchOf(context);
    void announceContext(container, ContextOpened, context, handle);
  }
  return handle;
}

function watchContext(context: ContextState, { idleTimeout, onEnd }: ContextOptions): void {
  const { contexts } = context;
  if (onEnd) contexts.watchOf(context).listeners.push(onEnd);
  if (idleTimeout === undefined) return;
  // Or the timer would hold on to the request that opened this one, and run the hooks as its user.
  const expire = (): void => void invalidateContext(context);
  contexts.watchOf(context).idle = contexts.currentContext.runDetached(() => new Alarm(idleTimeout, expire, false));
}

/** The context as `container` sees it: a child looks up other beans in it than its parent does. */
export function handleOf(container: ContainerState, context: ContextState): Context {
  // A child's handle is not kept, as the context may outlive the child.
  if (container.parent) return new NewContext(container, context);
  return (context.handle ??= new NewContext(container, context)) as Context;
}
