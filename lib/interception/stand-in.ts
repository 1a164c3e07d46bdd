// The stand-in that `proxy()` injects, and that `aroundInvoke` puts in front of an instance.
import { isObject } from '../core/keys.js';
import { isThenable } from '../core/promises.js';
import { CALL, type Call } from '../core/translator.js';

export type Method = (...args: unknown[]) => unknown;
type Members = Record<Name, unknown>;
type Name = string | symbol;

/** How a stand-in reaches the real object. */
export interface Forwarding {
  /** The object to which an access goes. */
  target(): object;
  /** For `instanceof` and logging: the target if it is at hand, or something of its kind. */
  sample(): object;
  /** Whether the stand-in pretends not to have this property. */
  hides?(property: Name): boolean;
  /** May refuse to read a property that the target lacks or, with no `property`, to call the target itself. */
  check?(target: object, property?: Name): void;
  /** Runs around a call from outside, which `proceed` carries out. There is no `name` if the target itself is called. */
  around?(name: Name | undefined, args: unknown[], proceed: (args: unknown[]) => unknown): unknown;
}

/** Under this symbol a stand-in gives the object behind it. */
export const BEHIND = Symbol();
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** The instance behind each stand-in that always has the same one. */
const instances = new WeakMap<object, object>();
const peerReaders = new WeakMap<object, boolean>();

/** Whether a class reads the `#private` members of other objects than `this`, as written or as compilers lower that. */
function readsPeers(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return false;
  if (!peerReaders.has(prototype)) {
    const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    const source = typeof type === 'function' ? Function.prototype.toString.call(type) : '';
    const reads = /\.#|#[\w$]+ in\b|_(?:classP|p)rivate\w+\((?![^)]*\bthis\b)/.test(source.replaceAll('this.#', ''));
    peerReaders.set(prototype, reads || readsPeers(Object.getPrototypeOf(prototype) as object | null));
  }
  return peerReaders.get(prototype)!;
}

function inherits(target: object | null, name: Name, method: Method): boolean {
  for (; target; target = Object.getPrototypeOf(target) as object | null) {
    if (Object.getOwnPropertyDescriptor(target, name)?.value === method) return true;
  }
  return false;
}

/** The language forbids a proxy to differ from a frozen target, so the target is a blank of the same kind. */
function blankLike(sample: object): object {
  if (typeof sample === 'function') return function () {}.bind(undefined);
  return Array.isArray(sample) ? [] : {};
}

/** The handler of one stand-in. It always works on the real object, so `#private` members and built-ins work through it. */
class StandIn implements ProxyHandler<object> {
  readonly proxy: object;
  readonly #to: Forwarding;
  /** What is handed out for each function, by the name that it was read under. */
  readonly #methods = new WeakMap<Method, Map<Name, Method>>();
  /** Sinon reads back each spy that it has defined, and deletes the property unless it gets that very function. */
  #newSpy: unknown;

  constructor(like: object, to: Forwarding) {
    const blank = Object.defineProperty(blankLike(like), INSPECT, { value: () => to.sample(), configurable: true });
    this.#to = to;
    this.proxy = new Proxy(blank, this);
  }

  get(_: object, name: Name): unknown {
    const to = this.#to;
    if (name === 'constructor' || name === Symbol.toStringTag) return Reflect.get(to.sample(), name);
    if (name === BEHIND) return to.sample();
    if (to.hides?.(name)) return undefined;
    const target = to.target();
    if (name === CALL && to.around) return (...call: Parameters<Call>) => this.#call(target, ...call);
    const value = (target as Members)[name];
    if (value === undefined) to.check?.(target, name);
    if (value === target) return this.proxy;
    if (typeof value !== 'function') return value;
    if (value === this.#newSpy) return ((this.#newSpy = undefined), value);
    return this.#methods.get(value as Method)?.get(name) ?? this.#wrap(value as Method, name, target);
  }

  #wrap(method: Method, name: Name, source: object): Method {
    const sources = new WeakSet([source]);
    const apply = (_: unknown, self: unknown, args: unknown[]): unknown => {
      // With the real object as `this`, the call has been through here already: a spy is calling the original.
      const isFromOutside = self === this.proxy;
      if (!isFromOutside && sources.has(self as object)) return Reflect.apply(method, self, args);
      const target = this.#to.target();
      if (!isFromOutside && self === (instances.get(target) ?? target)) return Reflect.apply(method, self, args);
      const current = (target as Members)[name];
      // A method that was read from another instance stands for the one of its name, or it could be another user's closure.
      const isOwn = current === method || sources.has(target) || inherits(target, name, method);
      return this.#call(target, name, isOwn ? method : (current as Method), args);
    };
    const wrapper = new Proxy<Method>(method, { apply });
    this.#methods.set(method, (this.#methods.get(method) ?? new Map<Name, Method>()).set(name, wrapper));
    // A spy puts back what it had read, which needs no second wrapper.
    this.#methods.set(wrapper, new Map([[name, wrapper]]));
    return wrapper;
  }

  #call(target: object, name: Name, method: Method, args: unknown[]): unknown {
    const to = this.#to;
    if (!to.around || method === (Object.prototype as Members)[name])
      return this.#proceed(target, method, target, args);
    return to.around(name, args, (next) => this.#proceed(target, method, target, next));
  }

  /** Calls the real function. It gets the instance in place of the stand-in, and its caller gets the reverse. */
  #proceed(target: object, method: Method, self: unknown, args: unknown[]): unknown {
    const result = Reflect.apply(
      method,
      self,
      args.some(isObject) ? args.map((arg) => this.#inward(arg, target)) : args,
    );
    if (result === target) return this.proxy;
    // Only an async function's promise is sure to be new, and so to have no other handler that following it would get past.
    if (!isObject(result) || Reflect.get(method, Symbol.toStringTag) !== 'AsyncFunction') return result;
    return isThenable(result) ? result.then((value) => (value === target ? this.proxy : value)) : result;
  }

  /** Another instance of the class loses its interceptors too, but only if the class could not work with it otherwise. */
  #inward(value: unknown, target: object): unknown {
    if (value === this.proxy) return target;
    const peer = this.#to.around && instances.get(value as object);
    if (!peer) return value;
    let shared = Object.getPrototypeOf(target) as object | null;
    while (shared && !Object.prototype.isPrototypeOf.call(shared, peer))
      shared = Object.getPrototypeOf(shared) as object | null;
    return readsPeers(shared) ? peer : value;
  }

  set(_: object, name: Name, value: unknown): boolean {
    return Reflect.set(this.#to.target(), name, value);
  }

  has(_: object, name: Name): boolean {
    return name === BEHIND || (!this.#to.hides?.(name) && Reflect.has(this.#to.target(), name));
  }

  deleteProperty(_: object, name: Name): boolean {
    return Reflect.deleteProperty(this.#to.target(), name);
  }

  defineProperty(_: object, name: Name, descriptor: PropertyDescriptor): boolean {
    if (typeof descriptor.value === 'function' && 'isSinonProxy' in descriptor.value) this.#newSpy = descriptor.value;
    return Reflect.defineProperty(this.#to.target(), name, descriptor);
  }

  ownKeys(): Name[] {
    return Reflect.ownKeys(this.#to.target());
  }

  getOwnPropertyDescriptor(blank: object, name: Name): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(this.#to.target(), name);
    const isArrayLength = name === 'length' && Array.isArray(blank);
    return descriptor && { ...descriptor, ...(isArrayLength ? { writable: true } : { configurable: true }) };
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.#to.sample());
  }

  preventExtensions(): boolean {
    return false;
  }

  apply(_: object, self: unknown, args: unknown[]): unknown {
    const target = this.#to.target();
    this.#to.check?.(target);
    const proceed = (next: unknown[]): unknown => this.#proceed(target, target as Method, self, next);
    return this.#to.around ? this.#to.around(undefined, args, proceed) : proceed(args);
  }

  construct(_: object, args: unknown[]): object {
    return Reflect.construct(this.#to.target() as Method, args) as object;
  }
}

export function standIn(like: object, to: Forwarding): object {
  const { proxy } = new StandIn(like, to);
  if (to.around) instances.set(proxy, like);
  return proxy;
}
