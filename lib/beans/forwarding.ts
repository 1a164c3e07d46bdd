type Method = (...args: unknown[]) => unknown;

/** How a stand-in reaches the real object. */
export interface Forwarding {
  /** The object to which an access goes. */
  readonly target: () => object;
  /** Runs a call of one of its methods. */
  readonly call: (method: string | symbol, args: unknown[]) => unknown;
  /** Whether the stand-in pretends not to have this property. */
  readonly hides?: (property: string | symbol) => boolean;
  /** For `instanceof` and logging: the target if it is at hand, or something of its kind. */
  readonly sample: () => object;
}

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** The language forbids a proxy to differ from a frozen target, so the target is a blank of the same kind. */
function blankLike(sample: object): object {
  if (typeof sample === 'function') return function () {}.bind(undefined);
  return Array.isArray(sample) ? [] : {};
}

/** A proxy that always works on the real object, so that `#private` members and built-ins work through it. */
export function standIn(like: object, { target, call, hides, sample }: Forwarding): object {
  const blank = blankLike(like);
  Object.defineProperty(blank, INSPECT, { value: sample, configurable: true });
  const methods = new Map<string | symbol, readonly [real: unknown, standIn: unknown]>();

  return new Proxy(blank, {
    get(_, property) {
      if (hides?.(property)) return undefined;
      const value: unknown = Reflect.get(target(), property);
      if (typeof value !== 'function' || property === 'constructor') return value;
      if (methods.get(property)?.[0] !== value) {
        methods.set(property, [value, new Proxy(value, { apply: (_method, _this, args) => call(property, args) })]);
      }
      return methods.get(property)![1];
    },
    set: (_, property, value) => Reflect.set(target(), property, value),
    has: (_, property) => !hides?.(property) && Reflect.has(target(), property),
    deleteProperty: (_, property) => Reflect.deleteProperty(target(), property),
    defineProperty: (_, property, descriptor) => Reflect.defineProperty(target(), property, descriptor),
    ownKeys: () => Reflect.ownKeys(target()),
    getOwnPropertyDescriptor(_, property) {
      const descriptor = Reflect.getOwnPropertyDescriptor(target(), property);
      const isArrayLength = property === 'length' && Array.isArray(blank);
      return descriptor && { ...descriptor, ...(isArrayLength ? { writable: true } : { configurable: true }) };
    },
    getPrototypeOf: () => Reflect.getPrototypeOf(sample()),
    preventExtensions: () => false,
    apply: (_, self, args) => Reflect.apply(target() as Method, self, args),
    construct: (_, args) => Reflect.construct(target() as Method, args) as object,
  });
}

export function callMethod(target: object, method: string | symbol, args: unknown[]): unknown {
  return Reflect.apply(Reflect.get(target, method) as Method, target, args);
}
