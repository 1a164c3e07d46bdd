// The text of what applies decorators and interceptors.
import type { Features } from '../features.js';
import { when } from '../text.js';

/** The local name of one of beanbus's types. */
export type TypeNamer = (name: string) => string;

const wrappers = ({ interceptors }: Features): string => `
type Wrap = (instance: never) => unknown;

function wrappersOf(bean: Bean): readonly Wrap[] {
  return ${interceptors ? '[...(bean.interception?.constructors() ?? []), ...(bean.decorators ?? [])]' : 'bean.decorators ?? []'};
}

function checkWrapper(wrap: Wrap, instance: unknown, { name }: Bean): unknown {
  const wrapper = wrap(instance as never);
  if (wrapper === instance || !((wrapper === undefined && isObject(instance)) || isPromise(wrapper))) return wrapper;
  const problem = \`A decorator or interceptor of \${name} gave \${wrapper ? 'a promise' : 'nothing'}.\`;
  throw fault('INVALID_ARGUMENT', \`\${problem} Return the instance, or a wrapper for it, at once.\`);
}
`;

const forMethod = (type: TypeNamer): string => `
function forMethod(method: string, interceptor: Pick<${type('Interceptor')}<never>, 'aroundInvoke'>): ${type('Interceptor')}<never> {
  return {
    aroundInvoke: (call, bean) =>
      call.method === method && interceptor.aroundInvoke ? interceptor.aroundInvoke(call, bean) : call.proceed(),
  };
}
`;

const interception = (type: TypeNamer): string => `
type EndingHook = 'aroundDispose' | 'aroundDestroy';
type Method = (...args: unknown[]) => unknown;

/** A bean as its interceptors see it. */
class Info implements ${type('BeanInfo')} {
  readonly key: ${type('BeanInfo')}['key'];
  readonly name: string;
  readonly scope: string;
  readonly qualifier: string | undefined;
  readonly module = undefined;

  constructor(key: object, name: string, scope: string, qualifier?: string) {
    this.key = key as ${type('BeanInfo')}['key'];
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
    return fault('INVALID_ARGUMENT', \`Only a container knows the \${member} of \${this.name}. Generate without --static.\`);
  }
}

/** The interceptors of one bean, outermost first. */
class Interception {
  readonly #info: Info;
  readonly #chain: readonly ${type('Interceptor')}[];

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
    return this.#chain.map((each) => ({ name: \`\${hook} of \${this.#info.name}\`, run: () => each[hook]?.(value, this.#info) }));
  }

  /** Puts \`aroundInvoke\` in front of the instance. All goes to the real object, so \`#private\` members work. */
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
      // With the real object as \`this\`, the call has been through here already: a spy is calling the original.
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
`;

export function wrappingHelpers(uses: Features, type: TypeNamer): string {
  if (!uses.wrappers) return '';
  if (!uses.interceptors) return wrappers(uses);
  return wrappers(uses) + interception(type) + when(uses.methodInterceptors, forMethod(type));
}
