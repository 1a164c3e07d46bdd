import { EventsView } from '../bus/events.js';
import { StreamsView } from '../bus/streams.js';
import type { Events, Streams } from '../bus/types.js';
import type { ContextOptions } from '../contexts/open-contexts.js';
import { aContextScope } from '../contexts/scopes.js';
import { aBoolean, aName, check, checkOptions } from '../core/checks.js';
import { outsideConstruction } from '../core/construction.js';
import { KEEP_ONE_COPY, locateCopy } from '../core/copies.js';
import type { WithArgs } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import {
  isObject,
  show,
  type ArgsOf,
  type Class,
  type Key,
  type QualifierOptions,
  type ValueOf,
} from '../core/keys.js';
import { promised } from '../core/promises.js';
import { HOST, type Host } from '../core/warnings.js';
import { infoOf } from '../instances/info.js';
import { running } from '../instances/running.js';
import { load, unload } from '../modules/loading.js';
import type { Module } from '../modules/module.js';
import { Registrar } from '../modules/registrar.js';
import type { Bean } from '../registry/bean.js';
import { ContainerState } from '../registry/container-state.js';
import { readObject, readRegistration } from '../registry/read-registration.js';
import type { RegistrationOptions } from '../registry/registration.js';
import { childRules, containerRules } from '../registry/settings.js';
import type { BeanInfo } from '../registry/types.js';
import { warn } from '../registry/warn.js';
import { Lookups, VIEWPOINT, type LookupOptions } from '../resolution/lookups.js';
import {
  allReady,
  allReadyRules,
  counted,
  isReady,
  signalReady,
  unready,
  whenReady,
  whenReadyRules,
} from '../resolution/readiness.js';
import { requireBean } from '../resolution/require-bean.js';
import { resolveIn } from '../resolution/resolve.js';
import { viewpoint, type Viewpoint } from '../resolution/viewpoint.js';
import { registerAnnotated, registerByCall } from './annotated.js';
import { beanOf } from './bean-of.js';
import { addDecorator, addInterceptor, interceptAll, refreshObject } from './changes.js';
import { close, openChild, reset } from './closing.js';
import { handleOf, openContext, type Context } from './context.js';
import {
  beansAt,
  beansOfScope,
  beansOfType,
  destroyUnlessKept,
  disposeBeans,
  disposeScope,
  teardownFor,
} from './ending.js';
import { layersFrom, layersFromName, popLayers, pushLayer, resetLayer } from './layers.js';
import type { Register, RegisterScoped, RegisterSingleton } from './register-forms.js';
import { services } from './services.js';
import { start } from './starting.js';
import { noteUseOf } from './twins.js';
import type {
  AllReadyOptions,
  BeanOptions,
  ChildOptions,
  ContainerOptions,
  Decorator,
  EndOptions,
  InterceptorSource,
  KeysOf,
  LayerOptions,
  LoadOptions,
  ResetOptions,
  TimeoutOptions,
} from './types.js';

const containersByName = new Map<string, Container>();

/** Under this symbol, a container of any copy of beanbus tells where that copy is. */
const COPY = Symbol.for('beanbus.copy');

export function isContainer(value: unknown): value is Container {
  return isObject(value) && COPY in value;
}

export function stateOf(container: Container): ContainerState {
  try {
    return Container.prototype[VIEWPOINT].call(container).container;
  } catch {
    // It lacks the private fields of this copy's containers.
  }
  const locate = Reflect.get(container, COPY) as typeof locateCopy | undefined;
  if (!locate || locate === locateCopy) {
    throw new InvalidArgumentError(
      'This is a proxy or a mock of a container, or one from a second, older copy of beanbus.',
      'Pass the container itself.',
    );
  }
  throw new InvalidArgumentError(
    `This container comes from a second copy of beanbus, at ${locate()}, and this one is at ${locateCopy()}.`,
    KEEP_ONE_COPY,
  );
}

/** Holds beans, and the bus that they talk over. */
export class Container extends Lookups {
  readonly #state: ContainerState;
  readonly #from: Viewpoint;
  readonly #registrar: Registrar;
  /** Carries things that happened. */
  readonly events: Events;
  /** Carries values that change. */
  readonly streams: Streams;

  constructor(options?: ContainerOptions) {
    // A child, and the container that a module is given, are made around a registrar that exists already.
    const registrar = options instanceof Registrar ? options : rootRegistrar(options);
    const { container: state, port } = registrar;
    super();
    this.#from = viewpoint(state);
    this.#state = state;
    this.#registrar = registrar;
    this.events = new EventsView(state.root.events, port);
    this.streams = new StreamsView(state.root.streams, port);
  }

  /** @internal */
  [VIEWPOINT](): Viewpoint {
    return this.#from;
  }

  /** The container of that name, made if need be. It is forgotten when it closes. */
  static named(name: string): Container {
    check(name, aName, 'The name of a container');
    let container = containersByName.get(name);
    if (!container) {
      containersByName.set(name, (container = new Container({ name })));
      const forget = noteUseOf(`Container.named(${show(name)})`);
      container.#state.onClosed = () => (containersByName.delete(name), forget());
    }
    return container;
  }

  /** The name that messages give it. */
  get name(): string {
    return this.#state.name;
  }

  /** Registers a bean that is made now, and then shared. If making it throws, the container is as it was. */
  readonly registerSingleton: RegisterSingleton<this> = this.#registering('singleton');
  /** Registers a bean that is made at first use, and then shared. */
  readonly registerApplication: Register<this> = this.#registering('application');
  /** Registers a bean that is made at first use in each session. */
  readonly registerSession: RegisterScoped<this> = this.#registering('session');
  /** Registers a bean that is made at every use. */
  readonly registerDependent: Register<this> = this.#registering('dependent');
  /** Registers a bean that is made at first use in each context of the named scope. */
  readonly registerScoped: RegisterScoped<this, [scope: string]> = this.#registerScoped.bind(this);

  #registerScoped(scope: string, key: unknown, second?: unknown, third?: unknown): this {
    check(scope, aContextScope, 'The scope of registerScoped');
    return this.#registering(scope)(key, second, third);
  }

  #registering(scope: string): (key: unknown, second?: unknown, third?: unknown) => this {
    return (key, second, third) => {
      registerByCall(
        this.#registrar,
        readRegistration(scope, key as Key, second, third),
        second as RegistrationOptions,
      );
      return this;
    };
  }

  /** Registers a value of the caller's making. Only a `dispose` option releases it. */
  registerObject<K extends Key, Made extends ValueOf<K>, const As extends readonly Key[] = []>(
    key: K,
    value: Made | Promise<Made>,
    options?: BeanOptions<ValueOf<K>, KeysOf<NoInfer<Made>, As>>,
  ): this {
    this.#registrar.register(readObject(key, value, options));
    return this;
  }

  /** Registers annotated classes together: all of them or, if one fails, none. */
  register(...classes: Class[]): this {
    registerAnnotated(this.#registrar, classes);
    return this;
  }

  /** The visible beans as they stand now, in registration order. */
  describe(): BeanInfo[] {
    return this.#state.listed().map((bean) => ({ ...infoOf(bean) }));
  }

  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  override get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  override get(key: Key, options?: LookupOptions): unknown {
    const state = this.#state;
    // A look-up from inside a factory takes the long way, on which it is recorded and checked.
    const bean = options === undefined && running.current === undefined ? state.index.get(key) : undefined;
    if (bean === undefined) return super.get(key, options as never);
    return bean.value !== undefined ? bean.value : resolveIn(bean, state.currentContext.get());
  }

  /** The bean whose live shared or scoped instance this is, or a wrapper or proxy for that. */
  beanOf(instance: unknown): BeanInfo | undefined {
    const bean = beanOf(this.#state, instance);
    return bean && infoOf(bean);
  }

  /** Wraps the bean's live instances, and all later ones. Whoever holds an old one keeps it. */
  addDecorator<K extends Key>(key: K, decorators: readonly Decorator<ValueOf<K>>[], options?: QualifierOptions): this {
    addDecorator(this.#registrar, key, decorators, options);
    return this;
  }

  /** Adds interceptors, which apply from the next hook on. */
  addInterceptor<K extends Key>(
    key: K,
    interceptors: readonly InterceptorSource<ValueOf<K>>[],
    options?: QualifierOptions,
  ): this {
    addInterceptor(this.#registrar, key, interceptors, options);
    return this;
  }

  /** Applies an interceptor to every bean, present or future, for which `where` holds, ahead of the bean's own. */
  interceptAll(interceptor: InterceptorSource, where?: (bean: BeanInfo) => boolean): this {
    interceptAll(this.#registrar, interceptor, where);
    return this;
  }

  /** Swaps an object's value, and takes the new one through `aroundConstruct` and the decorators. */
  refreshObject<K extends Key>(key: K, value: NoInfer<ValueOf<K>>, options?: QualifierOptions): this {
    refreshObject(this.#registrar, key, value, options);
    return this;
  }

  /** Whether the bean has an instance that is ready. It starts nothing. */
  isReady(key: Key, options?: QualifierOptions): boolean {
    return isReady(this.#state, this.#require(key, options, 'isReady'));
  }

  // Here and below, an overload without options lets the method be a callback, whatever else its caller passes.
  /** Whether every singleton and object is ready. */
  isAllReady(): boolean;
  /** With `ignorePending`, only the beans that have `signalsReady` count. */
  isAllReady(options?: AllReadyOptions): boolean;
  isAllReady(options?: AllReadyOptions): boolean {
    // Any other argument is what a listener is passed.
    if (options?.ignorePending !== undefined) checkOptions(options, { ignorePending: aBoolean }, 'isAllReady');
    return unready(this.#state, counted(this.#state, options)).length === 0;
  }

  /** Starts the bean if need be, and waits until it is ready. */
  whenReady(key: Key, options?: QualifierOptions & TimeoutOptions): Promise<void> {
    return promised(() => {
      checkOptions(options, whenReadyRules, 'whenReady');
      const bean = this.#require(key, { qualifier: options?.qualifier }, 'whenReady');
      return whenReady(this.#state, [bean], options?.timeout);
    });
  }

  /** Waits until every singleton and object is ready. */
  async allReady(options?: TimeoutOptions & AllReadyOptions): Promise<void> {
    checkOptions(options, allReadyRules, 'allReady');
    await allReady(this.#state, options?.timeout, () => counted(this.#state, options));
  }

  /** Marks a bean that was registered with `signalsReady` as ready. */
  signalReady(key: Key, options?: QualifierOptions): void {
    signalReady(this.#state, this.#require(key, options, 'signalReady'));
  }

  #require(key: Key, options: QualifierOptions | undefined, call: string): Bean {
    return requireBean(this.#state, key, options, call);
  }

  /** Opens a context that no other encloses. */
  openContext(scope: string, options?: ContextOptions): Context {
    return openContext(this.#state, undefined, scope, options);
  }

  /** The live context with that id or, if no id is passed at all, the one that the running code is in. */
  findContext(scope: string, ...id: [id?: unknown]): Context | undefined {
    check(scope, aContextScope, 'The scope of findContext');
    const { contexts } = this.#state.root;
    const context = id.length === 0 ? contexts.findCurrent(scope) : contexts.find(scope, id[0]);
    return context && handleOf(this.#state, context);
  }

  /** Loads a module and its imports, and waits until their singletons are ready. A failure leaves nothing behind. */
  load(module: Module): Promise<void>;
  /** With `replace`, a different module of the same name is unloaded first. */
  load(module: Module, options?: LoadOptions): Promise<void>;
  load(module: Module, options?: LoadOptions): Promise<void> {
    return load(this.#registrar, module, around, options);
  }

  /** Undoes one `load`. The module goes with its last user, taking its beans and subscriptions. */
  unload(module: Module): Promise<void> {
    return unload(this.#registrar, module);
  }

  /** A container that sees this one's beans, may hide them, shares its bus and contexts, and closes with it. */
  createChild(options: ChildOptions = {}): Container {
    checkOptions(options, childRules, 'createChild');
    return around(new Registrar(openChild(this.#registrar, options), undefined, this.#registrar.within));
  }

  /** The name of the newest layer, if one has been pushed and has a name. */
  get currentLayer(): string | undefined {
    return this.#state.top.name;
  }

  /** Starts a layer, whose registrations hide earlier ones until it is popped. */
  pushLayer(name?: string): this;
  /** `onPop` runs when the layer is popped, while its beans still live. */
  pushLayer(name?: string, options?: LayerOptions): this;
  pushLayer(name?: string, options?: LayerOptions): this {
    pushLayer(this.#registrar, name, options);
    return this;
  }

  /** Destroys the newest layer's beans, and disposes each instance that was built on them. */
  popLayer(): Promise<void> {
    return popLayers(
      this.#state,
      layersFrom(this.#state, () => true),
    );
  }

  /** Whether a layer of that name has been pushed, and is not being popped. */
  hasLayer(name: string): boolean {
    return layersFromName(this.#state, name).length > 0;
  }

  /** Pops the newest layer of that name and all above it. False if there is none. */
  popLayersTo(name: string): Promise<boolean>;
  /** With `inclusive: false`, only the layers above it are popped. */
  popLayersTo(name: string, options?: { readonly inclusive?: boolean }): Promise<boolean>;
  async popLayersTo(name: string, options?: { readonly inclusive?: boolean }): Promise<boolean> {
    if (typeof options !== 'number') checkOptions(options, { inclusive: aBoolean }, 'popLayersTo');
    const found = layersFromName(this.#state, name);
    await popLayers(this.#state, found.slice(options?.inclusive === false ? 1 : 0));
    return found.length > 0;
  }

  /** Pops the newest layer of that name, and keeps those above it. False if there is none. */
  async dropLayer(name: string): Promise<boolean> {
    const found = layersFromName(this.#state, name).slice(0, 1);
    await popLayers(this.#state, found);
    return found.length > 0;
  }

  /** Empties the newest layer as popping would, and keeps it. */
  resetLayer(): Promise<void>;
  /** With `dispose: false`, no hook or release runs. */
  resetLayer(options?: ResetOptions): Promise<void>;
  resetLayer(options?: ResetOptions): Promise<void> {
    return promised(() => resetLayer(this.#registrar, teardownFor(options, 'resetLayer')));
  }

  /** Validates, waits for `allReady`, then fires `Startup` and waits for its handlers. */
  start(): Promise<void> {
    return start(this.#state);
  }

  /** Gives a failure that has no caller to the container's `onError`. It never throws. */
  report(error: unknown): void {
    this.#state.report(error);
  }

  /** Drops the bean's instance, in the current context if it is scoped, and keeps its registration. */
  dispose<K extends Key>(key: K, options?: EndOptions<ValueOf<K>>): Promise<void> {
    return promised(() => disposeBeans(this.#state, beansAt(this.#state, key, options, 'dispose'), options));
  }

  /** Disposes the key's beans under every qualifier. */
  disposeByType(key: Key): Promise<void> {
    return promised(() => disposeBeans(this.#state, beansOfType(this.#state, key, 'disposeByType')));
  }

  /** Disposes every instance of a scope, such as `'session'`, in all of its contexts. */
  disposeScope(scope: string): Promise<void> {
    return promised(() => disposeScope(this.#state, scope));
  }

  /** Ends the bean's instances and removes its registration. */
  destroy<K extends Key>(key: K, options?: EndOptions<ValueOf<K>>): Promise<void> {
    return promised(() => destroyUnlessKept(beansAt(this.#state, key, options, 'destroy'), options));
  }

  /** Destroys the key's beans under every qualifier. */
  destroyByType(key: Key): Promise<void> {
    return promised(() => destroyUnlessKept(beansOfType(this.#state, key, 'destroyByType')));
  }

  /** Destroys every bean of a scope. */
  destroyScope(scope: string): Promise<void> {
    return promised(() => destroyUnlessKept(beansOfScope(this.#state, scope)));
  }

  /** Ends everything, indestructible beans and subscriptions too, and leaves the container usable. */
  reset(): Promise<void>;
  /** With `dispose: false`, no hook or release runs. */
  reset(options?: ResetOptions): Promise<void>;
  reset(options?: ResetOptions): Promise<void> {
    return promised(() => reset(this.#state, teardownFor(options, 'reset')));
  }

  /** Fires `Shutdown`, waits for the deliveries already accepted, then ends everything for good. */
  close(): Promise<void> {
    return close(this.#state);
  }

  /** Closes the container at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

Object.defineProperties(Container.prototype, {
  [COPY]: { value: locateCopy },
  [HOST]: {
    get(this: Container): Host {
      const state = stateOf(this);
      return {
        warn: (warning, cause) => warn(state, warning, cause),
        checkStorage: () => state.currentContext.checkCarries(),
        detached: (work) => state.currentContext.runDetached(() => outsideConstruction(work)),
        tracer: () => state.root.tracer,
      };
    },
  },
});

export function around(registrar: Registrar): Container {
  return new Container(registrar as ContainerOptions);
}

function rootRegistrar(options: ContainerOptions = {}): Registrar {
  checkOptions(options, containerRules, 'new Container');
  return new Registrar(new ContainerState(options, undefined, services), undefined);
}

function createDefault(): Container {
  const container = new Container({ name: 'ddi' });
  const state = stateOf(container);
  state.onFirstUse = () => {
    state.onFirstUse = undefined;
    state.onClosed = noteUseOf('ddi');
  };
  return container;
}

/** The shared default container. */
export const ddi: Container = /* @__PURE__ */ createDefault();
