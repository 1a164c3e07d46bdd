// Written by `beanbus generate`. Change the tagged source, and run it again.
/* eslint-disable */
/// <reference lib="es2022" />
/// <reference lib="esnext.disposable" />
import type { BeanInfo, Interceptor } from 'beanbus';
import { createBus, type Events, type Streams } from 'beanbus/bus';
import { Cart, type Customer } from './cart.js';
import { logged, OrderPlaced, Orders, Receipts } from './orders.js';
import { openStock, type Config, type Stock } from './stock.js';

export interface InjectorValues {
  readonly config: Config;
}

export interface InjectorOptions {
  /** Receives each failure that has no caller to throw to. The default is `console.error`. */
  readonly onError?: (error: unknown) => unknown;
  /** Milliseconds that an ending waits for one step. The default is 10,000. */
  readonly closeTimeout?: number;
}

export class Injector {
  readonly #scope: AppScope;
  #closing: Promise<void> | undefined;

  private constructor(scope: AppScope) {
    this.#scope = scope;
  }

  /** Makes the singletons. If one fails, whatever was made is ended. */
  static async create(values: InjectorValues, options: InjectorOptions = {}): Promise<Injector> {
    const app = new AppScope({ ...values }, options);
    const injector = new Injector(app);
    app.bus.events.subscribeAsync(
      OrderPlaced,
      (event) => visit(app, () => getReceipts(app), (bean) => bean.send(event)),
      { filter: () => app.state === 'open' },
    );
    try {
      await Instance.all([getConfig(app), getStock(app)]);
    } catch (error) {
      await injector.close().catch((failure) => report(app, failure));
      throw error;
    }
    return injector;
  }

  get events(): Events {
    return this.#scope.bus.events;
  }

  get streams(): Streams {
    return this.#scope.bus.streams;
  }

  openSession(values: SessionValues): SessionContext {
    const scope = new SessionScope(this.#scope.checked(), { ...values });
    try {
      getCustomer(scope);
    } catch (error) {
      scope.endAside(scope.begin());
      throw error;
    }
    return new SessionContext(scope);
  }

  /** Ends the open contexts and then the shared beans, consumers first. */
  close(): Promise<void> {
    const app = this.#scope;
    // From the last: the deliveries already accepted, the beans, and then whatever their hooks have fired.
    return (this.#closing ??= runSteps(app, [
      { name: 'A delivery', run: () => app.bus.close() },
      { run: (steps) => app.begin().forEach((step) => steps.push(step)) },
      { name: 'A delivery', run: () => app.bus.events.idle() },
    ]));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

export interface SessionValues {
  readonly customer: Customer;
}

export class SessionContext {
  readonly #scope: SessionScope;

  constructor(scope: SessionScope) {
    this.#scope = scope;
  }

  get cart(): Cart {
    return getCart(this.#scope.checked()).get();
  }

  /** Ends the contexts inside it and then its own beans, consumers first. */
  destroy(): Promise<void> {
    return this.#scope.end();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }
}

function getCustomer(scope: SessionScope): Instance<Customer> {
  if (scope.customer?.isCurrent()) return scope.customer;
  const self = (scope.customer = new Instance<Customer>({ name: 'Customer' }, scope));
  return self.start(() => self.borrow(scope.values, 'customer'));
}

function getCart(scope: SessionScope): Instance<Cart> {
  if (scope.cart?.isCurrent()) return scope.cart;
  const self = (scope.cart = new Instance<Cart>({ name: 'Cart' }, scope));
  return self.start(() => self.take(new Cart(getCustomer(scope).get(), getOrders(scope.app).get())));
}

function getOrders(app: AppScope): Instance<Orders> {
  if (app.orders?.isCurrent()) return app.orders;
  if (app.home) return atHome(app, getOrders);
  const self = (app.orders = new Instance<Orders>(ordersBean, app));
  return self.start(() => self.take(new Orders(getStock(app).get(), viewOf(app.bus.events, self, 'Orders'))));
}

function getReceipts(app: AppScope): Instance<Receipts> {
  if (app.receipts?.isCurrent()) return app.receipts;
  if (app.home) return atHome(app, getReceipts);
  const self = (app.receipts = new Instance<Receipts>({ name: 'Receipts' }, app));
  return self.start(() => self.take(new Receipts()));
}

function getConfig(app: AppScope): Instance<Config> {
  if (app.config?.isCurrent()) return app.config;
  const self = (app.config = new Instance<Config>({ name: 'Config' }, app));
  return self.start(() => self.borrow(app.values, 'config'));
}

function getStock(app: AppScope): Instance<Stock> {
  if (app.stock?.isCurrent()) return app.stock;
  const self = (app.stock = new Instance<Stock>({ name: 'Stock' }, app));
  return self.start(() => self.receive(openStock(getConfig(app).get())));
}

/** An error with the code that a container would give it. */
function fault(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

declare const console: { error(error: unknown): void };
declare function setTimeout(callback: () => void, delay: number): unknown;
declare function clearTimeout(timer: unknown): void;

/** A piece of an ending. It may push more. If it has a name, a promise from it is awaited only until the timeout. */
interface Step {
  readonly name?: string;
  run(steps: Step[]): unknown;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** `then`, in the caller's async context. zone.js runs `then` callbacks in batches, in that of whoever began the batch. */
async function whenSettled<T>(work: Promise<T>, next?: (value: T) => unknown, recover?: (error: unknown) => unknown): Promise<unknown> {
  let value;
  try {
    value = await work;
  } catch (error) {
    if (!recover) throw error;
    return recover(error);
  }
  return next?.(value);
}

/** Hands over a failure that has no caller to throw to. */
function report({ options }: AppScope, error: unknown): void {
  new Promise((resolve) => resolve((options.onError ?? console.error)(error))).catch(console.error);
}

function inTime(app: AppScope, name: string, work: PromiseLike<unknown>): Promise<unknown> {
  const limit = Math.min(app.options.closeTimeout ?? 10_000, 2 ** 31 - 1);
  const settled = Promise.resolve(work);
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(fault('READY_TIMEOUT', `${name} did not settle within ${limit} ms. Check it, or raise closeTimeout.`));
      void whenSettled(settled, undefined, (error) => report(app, error));
    }, limit);
    void settled.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** Runs the steps from the last, synchronously until one gives a promise. A failure stops none of the others. */
function runSteps(app: AppScope, steps: Step[], errors: unknown[] = []): Promise<void> {
  for (let step = steps.pop(); step; step = steps.pop()) {
    try {
      const result = step.run(steps);
      if (isThenable(result)) return resumeSteps(app, steps, errors, step.name ? inTime(app, step.name, result) : result);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return Promise.resolve();
  return Promise.reject(errors.length > 1 ? new AggregateError(errors, 'Several failures while ending beans.') : errors[0]);
}

async function resumeSteps(app: AppScope, steps: Step[], errors: unknown[], work: PromiseLike<unknown>): Promise<void> {
  try {
    await work;
  } catch (error) {
    errors.push(error);
  }
  return runSteps(app, steps, errors);
}

/** Where instances live: the injector, or one context. */
class Scope {
  state: 'open' | 'ending' | 'ended' = 'open';
  readonly app: AppScope;
  readonly parent: Scope | undefined;
  /** The constructions and endings under way, which its own ending waits for. */
  busy: Set<{ toStep(): Step }> | undefined;
  readonly #steps: Step[] = [{ run: () => this.#finish() }];
  #waiters: (() => void)[] | undefined;
  // The nested contexts are a linked list, which is quicker to join and leave than a Set.
  #youngest: Scope | undefined;
  #older: Scope | undefined;
  #younger: Scope | undefined;

  constructor(parent?: Scope) {
    this.app = parent ? parent.app : (this as Scope as AppScope);
    this.parent = parent;
    if (!parent) return;
    this.#older = parent.#youngest;
    if (this.#older) this.#older.#younger = this;
    parent.#youngest = this;
  }

  checked(): this {
    if (this.state !== 'open') throw this.refusal();
    return this;
  }

  refusal(): Error {
    if (this.app.state === 'open') return fault('CONTEXT_NOT_ACTIVE', 'This context has ended. Open a new one.');
    return fault('CONTAINER_CLOSED', 'The injector is closed or closing. Create a new one.');
  }

  /** Adds a step to its ending, ahead of those that it has. */
  defer(step: Step): void {
    if (this.state === 'open') this.#steps.push(step);
    else this.endAside([step]);
  }

  /** Runs an ending for which no caller waits. */
  endAside(steps: Step[]): void {
    const work = { toStep: (): Step => ({ run: () => ended }) };
    const reported = whenSettled(runSteps(this.app, steps), undefined, (error) => report(this.app, error));
    const ended: Promise<unknown> = reported.then(() => this.busy?.delete(work));
    (this.busy ??= new Set()).add(work);
  }

  /** A second call waits for the first. */
  end(): Promise<void> {
    if (this.state === 'open') return runSteps(this.app, this.begin());
    return new Promise((resolve) => (this.state === 'ended' ? resolve() : (this.#waiters ??= []).push(resolve)));
  }

  /** Stops new instances from being made, and gives the steps that end those that it has. */
  begin(): Step[] {
    this.state = 'ending';
    if (this.busy) for (const work of this.busy) this.#steps.push(work.toStep());
    if (this.#youngest) this.#beginNested();
    return this.#steps;
  }

  /** Has the nested contexts end first, the youngest of them before the others. */
  #beginNested(): void {
    const nested: Scope[] = [];
    for (let scope = this.#youngest; scope; scope = scope.#older) nested.push(scope);
    for (const scope of nested.reverse()) {
      for (const step of scope.state === 'open' ? scope.begin() : [{ run: () => scope.end() }]) this.#steps.push(step);
    }
  }

  #finish(): void {
    this.state = 'ended';
    if (this.#older) this.#older.#younger = this.#younger;
    if (this.#younger) this.#younger.#older = this.#older;
    else if (this.parent) this.parent.#youngest = this.#older;
    this.#older = this.#younger = undefined;
    this.#waiters?.forEach((resolve) => resolve());
  }
}

interface AsyncContext {
  runInAsyncScope<T>(work: (app: AppScope) => T, self: undefined, app: AppScope): T;
}

interface Host {
  process?: { getBuiltinModule?(name: string): { AsyncResource: new (type: string) => AsyncContext } | undefined };
}

/** The `AsyncLocalStorage` values that hold now, where the runtime has such a thing. */
function captureAsyncContext(): AsyncContext | undefined {
  const hooks = (globalThis as unknown as Host).process?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncResource('beanbus');
}

/** Makes a shared bean with the values that held at `create`, so that it keeps none of whoever first asks. */
function atHome<T>(app: AppScope, make: (app: AppScope) => T): T {
  const { home } = app;
  app.home = undefined;
  try {
    return home!.runInAsyncScope(make, undefined, app);
  } finally {
    app.home = home;
  }
}

type Hook = 'onPostConstruct' | 'onPreDestroy' | 'release';
type Members = Record<PropertyKey, unknown>;
type Waiter = (instance: Instance<unknown>, failure?: [unknown]) => void;

function isObject(value: unknown): value is Members {
  return Object(value) === value;
}

function hookOf(value: unknown, hook: Hook): (() => unknown) | undefined {
  for (const name of hook === 'release' ? [Symbol.asyncDispose, Symbol.dispose] : [hook]) {
    if (isObject(value) && name in value && typeof value[name] === 'function') return value[name] as () => unknown;
  }
  return undefined;
}

/** A native promise. Any other object with a `then` is an ordinary value. */
function isPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && 'then' in value && Object.prototype.toString.call(value) === '[object Promise]';
}

function notReady(name: string): Error {
  const fix = 'Take it as a parameter, not through a provider, and declare in its type whatever is asynchronous.';
  return fault('BEAN_NOT_READY', `${name} is not ready. ${fix}`);
}

interface Bean {
  readonly name: string;
  readonly interception?: Interception;
  readonly decorators?: readonly ((instance: never) => unknown)[];
}

/** One instance, from the start of its construction to its release. */
class Instance<T> {
  state: 'making' | 'pending' | 'ready' | 'failed' | 'ended' = 'making';
  readonly scope: Scope;
  /** What stops each of its subscriptions. It is unset once they have been stopped. */
  stops: Set<() => void> | undefined = new Set();
  readonly #bean: Bean;
  /** The value in each of its wrappers, outermost first. */
  #layers: unknown[] = [];
  #waiters: Set<Waiter> | undefined;
  /** Set if it was ended while it was being made. It settles when the construction does. */
  #cancelled: Promise<void> | undefined;
  #onSettled: (() => void) | undefined;
  #ending: Promise<void> | undefined;
  #lender: object | undefined;
  #isProvided = false;
  #standIn: unknown;

  constructor(bean: Bean, scope: Scope) {
    scope.checked();
    this.#bean = bean;
    this.scope = scope;
  }

  /** Resolves when all are ready, and rejects as soon as one fails. */
  static all(instances: Instance<unknown>[]): Promise<void> {
    const pending = new Set(instances.filter(({ state }) => state === 'pending'));
    return new Promise((resolve, reject) => {
      const waiter: Waiter = (instance, failure) => {
        pending.delete(instance);
        if (failure) for (const other of pending) other.#waiters?.delete(waiter);
        if (failure) reject(failure[0]);
        else if (pending.size === 0) resolve();
      };
      for (const instance of pending) (instance.#waiters ??= new Set()).add(waiter);
      if (pending.size === 0) resolve();
    });
  }

  /** Whether a look-up can use it. Otherwise the look-up makes another. */
  isCurrent(): boolean {
    if (this.state !== 'making') return this.state === 'ready' || (this.state === 'pending' && !this.#cancelled);
    throw fault('CIRCULAR_DEPENDENCY', `${this.#bean.name} depends on itself. Call the provider after it is made.`);
  }

  /** Runs the construction, until that has to wait. */
  start(construct: () => void): this {
    try {
      construct();
      return this;
    } catch (error) {
      this.#fail();
      throw error;
    }
  }

  /** Takes what a function gave. */
  receive(result: T | PromiseLike<T>): void {
    if (isPromise(result)) this.#suspend(result, (value) => this.#adopt(value));
    else this.#adopt(result);
  }

  /** Takes a value that the app supplies, and releases itself. */
  borrow<Name extends string>(values: Record<Name, T>, name: Name): void {
    if (!(name in values)) throw fault('BEAN_NOT_FOUND', `${this.#bean.name} has not been provided. Pass it as ${name}.`);
    this.#isProvided = true;
    this.#adopt(values[name]);
  }

  /** Takes a value that it did not construct. If that is another bean's instance, its hooks stay that bean's. */
  #adopt(value: unknown): void {
    for (let level = value; isObject(level) && !this.#lender; level = Object.getPrototypeOf(level)) {
      const holder = this.scope.app.holders.get(level);
      if (holder && holder.state !== 'ended') this.#lender = level;
    }
    this.take(value as T);
  }

  #claim(value: unknown): void {
    const hooks: Hook[] = ['onPostConstruct', 'onPreDestroy', 'release'];
    if (hooks.some((hook) => this.#hookOf(value, hook)) && isObject(value)) this.scope.app.holders.set(value, this);
  }

  /** Takes the new instance through its wrappers and its `onPostConstruct`. */
  take(value: T): void {
    this.#wrap(value);
    for (const wrap of wrappersOf(this.#bean)) this.#wrap(checkWrapper(wrap, this.#layers[0], this.#bean));
    const result = this.#call('onPostConstruct');
    if (this.#layers.includes(result) || !isThenable(result)) this.#complete();
    else this.#suspend(Promise.resolve(result), () => this.#complete());
  }

  #wrap(layer: unknown): void {
    this.#layers.unshift(layer);
    this.#claim(layer);
  }

  /** What a look-up or a consumer is given. */
  get(): T {
    if (this.state === 'pending') throw notReady(this.#bean.name);
    return this.#handOut() as T;
  }

  #handOut(): unknown {
    const { interception } = this.#bean;
    if (!interception) return this.#layers[0];
    const value = interception.get((this.#standIn ??= interception.standIn(this.#layers[0])), this.#bean);
    if (value !== this.#layers[0]) this.#claim(value);
    return value;
  }

  /** The step that ends it. One that is pending is given up at once, and the step waits for its construction. */
  toStep(hook: EndingHook = 'aroundDestroy'): Step {
    const end = (steps: Step[]): void => this.#end(steps, hook);
    if (this.state !== 'pending') return { run: end };
    const settled = this.#cancel();
    const waited = inTime(this.scope.app, `The construction of ${this.#bean.name}`, settled);
    // One that takes too long is released whenever it finishes.
    void whenSettled(waited, undefined, () => whenSettled(settled, () => this.#endAside(hook)));
    return { run: (steps) => waited.then(() => end(steps)) };
  }

  #suspend(work: Promise<unknown>, next: (result: unknown) => void): void {
    this.state = 'pending';
    (this.scope.busy ??= new Set()).add(this);
    const resume = (result: unknown): void => {
      this.state = 'making';
      try {
        next(result);
      } catch (error) {
        fail(error);
      }
    };
    const fail = (error: unknown): void => {
      const { code, name } = Object(error) as Members;
      const isEcho = name === 'AbortError' || ['CONTAINER_CLOSED', 'CONTEXT_NOT_ACTIVE', 'BEAN_NOT_READY'].includes(code as string);
      if (!(this.#cancelled ? isEcho : this.#notify([error]))) report(this.scope.app, error);
      this.#fail();
    };
    void whenSettled(work, resume, fail);
  }

  /** Tells the waiters, and says whether there were any. */
  #notify(failure?: [unknown]): boolean {
    const waiters = [...(this.#waiters ?? [])];
    this.#waiters = undefined;
    for (const waiter of waiters) waiter(this, failure);
    return waiters.length > 0;
  }

  #complete(): void {
    this.state = 'ready';
    if (!this.#cancelled) this.scope.defer(this.toStep());
    this.#notify();
    this.#settle();
  }

  /** Releases whatever the attempt had made for itself. */
  #fail(): void {
    this.state = 'failed';
    this.#endAside('aroundDispose');
    this.#settle();
  }

  #settle(): void {
    this.scope.busy?.delete(this);
    this.#onSettled?.();
  }

  #interruption(): Error {
    return this.scope.refusal();
  }

  /** Rejects its waiters, and lets the construction finish so that its result can be released. */
  #cancel(): Promise<void> {
    if (this.#cancelled) return this.#cancelled;
    this.#cancelled = new Promise((resolve) => (this.#onSettled = resolve));
    this.#notify([this.#interruption()]);
    this.#silence();
    return this.#cancelled;
  }

  #silence(): void {
    const { stops = [] } = this;
    this.stops = undefined;
    const fail = (error: unknown): void => report(this.scope.app, error);
    for (const stop of stops) void whenSettled(new Promise((resolve) => resolve(stop())), undefined, fail);
  }

  #endAside(hook: EndingHook): void {
    this.scope.endAside([this.toStep(hook)]);
  }

  /** Steps run from the last, so they are pushed in reverse. */
  #end(steps: Step[], hook: EndingHook): void {
    const { state } = this;
    const { name, interception } = this.#bean;
    // Another ending has begun with it, and this one must not go on to what it uses.
    if (state === 'ended') return void steps.push({ run: () => this.#ending });
    this.state = 'ended';
    this.#ending = new Promise((resolve) => steps.push({ run: () => resolve(void (this.#ending = undefined)) }));
    this.#silence();
    if (!this.#isProvided) steps.push({ name: `The release of ${name}`, run: () => this.#call('release') });
    if (state === 'failed') return;
    steps.push({ name: `onPreDestroy of ${name}`, run: () => this.#call('onPreDestroy') });
    const around = this.scope.app.state === 'open' ? hook : 'aroundDestroy';
    if (interception) steps.push(...interception.endings(around, this.#layers[0]).reverse());
  }

  #hookOf(layer: unknown, hook: Hook): (() => unknown) | undefined {
    const method = hookOf(layer, hook);
    if (this.#lender === this.#layers.at(-1)) return undefined;
    return method === hookOf(this.#lender, hook) ? undefined : method;
  }

  /** Calls a lifecycle method on the outermost wrapper that has it. */
  #call(hook: Hook): unknown {
    for (const layer of this.#layers) {
      const method = this.#hookOf(layer, hook);
      if (method) return method.call(layer);
    }
    return undefined;
  }
}

type Wrap = (instance: never) => unknown;

function wrappersOf(bean: Bean): readonly Wrap[] {
  return [...(bean.interception?.constructors() ?? []), ...(bean.decorators ?? [])];
}

function checkWrapper(wrap: Wrap, instance: unknown, { name }: Bean): unknown {
  const wrapper = wrap(instance as never);
  if (wrapper === instance || !((wrapper === undefined && isObject(instance)) || isPromise(wrapper))) return wrapper;
  const problem = `A decorator or interceptor of ${name} gave ${wrapper ? 'a promise' : 'nothing'}.`;
  throw fault('INVALID_ARGUMENT', `${problem} Return the instance, or a wrapper for it, at once.`);
}

type EndingHook = 'aroundDispose' | 'aroundDestroy';
type Method = (...args: unknown[]) => unknown;

/** A bean as its interceptors see it. */
class Info implements BeanInfo {
  readonly key: BeanInfo['key'];
  readonly name: string;
  readonly scope: string;
  readonly qualifier: string | undefined;
  readonly module = undefined;

  constructor(key: object, name: string, scope: string, qualifier?: string) {
    this.key = key as BeanInfo['key'];
    this.name = name;
    this.scope = scope;
    this.qualifier = qualifier;
  }

  get state(): never {
    throw this.#lacks('state');
  }

  get index(): never {
    throw this.#lacks('index');
  }

  get dependencies(): never {
    throw this.#lacks('dependencies');
  }

  #lacks(member: string): Error {
    return fault('INVALID_ARGUMENT', `Only a container knows the ${member} of ${this.name}. Generate without --static.`);
  }
}

/** The interceptors of one bean, outermost first. */
class Interception {
  readonly #info: Info;
  readonly #chain: readonly Interceptor[];

  constructor(info: Info, chain: readonly object[]) {
    this.#info = info;
    this.#chain = chain;
  }

  constructors(): Wrap[] {
    return this.#chain.map((each) => (instance) => (each.aroundConstruct ? each.aroundConstruct(instance, this.#info) : instance));
  }

  get(value: unknown, bean: Bean): unknown {
    for (const each of this.#chain) {
      if (each.aroundGet) value = checkWrapper((instance) => each.aroundGet?.(instance, this.#info), value, bean);
    }
    return value;
  }

  endings(hook: EndingHook, value: unknown): Step[] {
    return this.#chain.map((each) => ({ name: `${hook} of ${this.#info.name}`, run: () => each[hook]?.(value, this.#info) }));
  }

  /** Puts `aroundInvoke` in front of the instance. All goes to the real object, so `#private` members work. */
  standIn(target: unknown): unknown {
    const chain = this.#chain.filter((each) => each.aroundInvoke);
    if (chain.length === 0 || !isObject(target)) return target;
    const outward = (value: unknown): unknown => (value === target ? proxy : value);
    const invoke = (method: string | symbol, real: Method, self: unknown, args: unknown[], position = 0): unknown => {
      const proceed = (next = args): unknown => invoke(method, real, self, next, position + 1);
      if (position < chain.length) return chain[position]?.aroundInvoke?.({ target, method, args, proceed }, this.#info);
      const result = Reflect.apply(real, self, args.map((arg) => (arg === proxy ? target : arg)));
      const isAsync = Reflect.get(real, Symbol.toStringTag) === 'AsyncFunction';
      return isAsync && isThenable(result) ? result.then(outward) : outward(result);
    };
    const methods = new Map<PropertyKey, { real: unknown; wrapper: unknown }>();
    let newSpy: unknown;
    const wrap = (name: string | symbol, real: Method): unknown => {
      if (real === newSpy) return ((newSpy = undefined), real);
      const known = methods.get(name);
      if (known && (known.real === real || known.wrapper === real)) return known.wrapper;
      // With the real object as `this`, the call has been through here already: a spy is calling the original.
      const wrapper = new Proxy(real, {
        apply: (_, self, args) => (self === target ? Reflect.apply(real, self, args) : invoke(name, real, target, args)),
      });
      methods.set(name, { real, wrapper });
      return wrapper;
    };
    // A proxy may not differ from a frozen target, so its target is a blank of the same kind.
    const blank = typeof target === 'function' ? function () {}.bind(undefined) : Array.isArray(target) ? [] : {};
    Object.defineProperty(blank, Symbol.for('nodejs.util.inspect.custom'), { value: () => target, configurable: true });
    const proxy: object = new Proxy(blank, {
      get(_, name) {
        const value = target[name];
        const isMethod = typeof value === 'function' && name !== 'constructor' && value !== Reflect.get({}, name);
        return isMethod ? wrap(name, value as Method) : outward(value);
      },
      set: (_, name, value) => Reflect.set(target, name, value),
      has: (_, name) => name in target,
      deleteProperty: (_, name) => Reflect.deleteProperty(target, name),
      defineProperty(_, name, descriptor) {
        // Sinon reads back each spy that it defines, and deletes it unless it gets that very function.
        const { value } = descriptor as { value?: unknown };
        if (isObject(value) && 'isSinonProxy' in value) newSpy = value;
        return Reflect.defineProperty(target, name, descriptor);
      },
      ownKeys: () => Reflect.ownKeys(target),
      getOwnPropertyDescriptor(_, name) {
        const descriptor = Reflect.getOwnPropertyDescriptor(target, name);
        const isLength = name === 'length' && Array.isArray(blank);
        return descriptor && { ...descriptor, ...(isLength ? { writable: true } : { configurable: true }) };
      },
      getPrototypeOf: () => Reflect.getPrototypeOf(target),
      preventExtensions: () => false,
      apply: (_, self, args) => invoke('call', target as object as Method, self, args),
      construct: (_, args) => Reflect.construct(target as object as Method, args) as object,
    });
    return proxy;
  }
}

interface Subscription {
  unsubscribe(): void;
  add(teardown: () => void): void;
}

interface Source {
  subscribe(observer: unknown): Subscription;
}

type SourceClass = new (start: (observer: Subscription & { complete(): void }) => unknown) => Source;

/** Calls `stop` when the instance ends, unless the subscription has closed by then. */
function tie(instance: Instance<unknown>, subscription: Subscription, stop: () => void): Subscription {
  if (!instance.stops?.add(stop)) stop();
  subscription.add(() => instance.stops?.delete(stop));
  return subscription;
}

/** The events or streams as one instance has them: whatever it subscribes to ends with it. */
function viewOf<View extends object>(bus: View, instance: Instance<unknown>, name: string): View {
  const tied = (method: string, call: (...args: unknown[]) => unknown, args: unknown[]): unknown => {
    if (method !== 'connect' && instance.scope !== instance.scope.app) {
      const problem = `${name} lives in a context, and with ${method} it would hear every other context too.`;
      throw fault('SCOPE_MISMATCH', `${problem} Listen in a shared bean, or generate without --static.`);
    }
    if (method === 'observe' || method === 'getStream') {
      const source = call(...args) as Source;
      return new (source.constructor as SourceClass)((observer) => {
        tie(instance, observer, () => observer.complete());
        return source.subscribe(observer);
      });
    }
    const subscription = call(...args) as Subscription;
    return tie(instance, subscription, () => subscription.unsubscribe());
  };
  const view: Members = {};
  for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(bus))) {
    if (method === 'constructor') continue;
    const call = (Reflect.get(bus, method) as (...args: unknown[]) => unknown).bind(bus);
    const lasts = /^(subscribe|observe|getStream|connect|intercept)/.test(method);
    view[method] = lasts ? (...args: unknown[]) => tied(method, call, args) : call;
  }
  return view as View;
}

/** Calls an observer's method once its bean is ready. It is skipped if the injector is closing by then. */
function visit<T>(app: AppScope, obtain: () => Instance<T>, work: (bean: T) => unknown, isRetry = false): unknown {
  if (app.state !== 'open') return undefined;
  let instance: Instance<T>;
  try {
    instance = obtain();
  } catch (error) {
    if (isRetry || (Object(error) as Members)['code'] !== 'CIRCULAR_DEPENDENCY') throw error;
    // The firer is the construction of the bean or of one of its deps, which must finish first.
    const retried = whenSettled(Promise.resolve(), () => visit(app, obtain, work, true));
    void whenSettled(retried, undefined, (failure) => report(app, failure));
    return undefined;
  }
  const use = (): unknown => work(instance.get());
  if (instance.state !== 'pending') return use();
  const ready = Instance.all([instance]);
  const delivery = whenSettled(
    ready,
    () => (instance.state === 'ready' ? use() : undefined),
    (error: unknown) => {
      if (app.state === 'open') throw error;
    },
  );
  // Its failure is passed on below, a moment later.
  delivery.catch(() => undefined);
  // The bean may be waiting for the firer, so the firer does not wait for ever.
  return whenSettled(
    inTime(app, 'The bean of an observer', Promise.allSettled([ready])),
    () => delivery,
    (timeout: unknown) => {
      void whenSettled(delivery, undefined, (error) => report(app, error));
      throw timeout;
    },
  );
}

class AppScope extends Scope {
  readonly values: InjectorValues;
  readonly options: InjectorOptions;
  readonly bus = createBus({ onError: (error) => report(this, error) });
  /** It is unset while `atHome` is at work. */
  home = captureAsyncContext();
  /** The instance that answers for the hooks of each value. */
  readonly holders = new WeakMap<object, Instance<unknown>>();
  orders: Instance<Orders> | undefined;
  receipts: Instance<Receipts> | undefined;
  config: Instance<Config> | undefined;
  stock: Instance<Stock> | undefined;

  constructor(values: InjectorValues, options: InjectorOptions) {
    super();
    this.values = values;
    this.options = options;
  }
}

class SessionScope extends Scope {
  readonly values: SessionValues;
  customer: Instance<Customer> | undefined;
  cart: Instance<Cart> | undefined;

  constructor(parent: Scope, values: SessionValues) {
    super(parent);
    this.values = values;
  }
}

const ordersBean: Bean = {
  name: 'Orders',
  interception: new Interception(new Info(Orders, 'Orders', 'application'), [logged]),
};
