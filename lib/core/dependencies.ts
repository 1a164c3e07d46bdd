import { aFunction, check, checkOptions, oneQualifier, type Rule } from './checks.js';
import { InvalidArgumentError } from './errors.js';
import {
  checkKey,
  DEPENDENCY,
  isBuiltIn,
  isKey,
  nameOf,
  type ArgsOf,
  type Class,
  type Key,
  type Token,
  type ValueOf,
} from './keys.js';

/**
 * What `named`, `optional`, `all`, `instance`, `proxy` and `forward` give: a request for a `T`.
 * `Timing` marks those of `instance` and `proxy`, which `dependsOn` refuses.
 */
export interface Dependency<T, Args extends readonly unknown[] = [], Timing = unknown> {
  /** For the compiler only: it has no value. */
  readonly '~beanbus.dependency': (...args: Args) => T;
  /** For the compiler only. A method's parameter is compared both ways, so an unknown timing and a known one each suit the other. */
  readonly '~beanbus.timing'?: { method(timing: Timing): void }['method'];
}

/** An entry of `deps` that supplies a `T`. */
export type Dep<T = unknown> =
  | Class<T>
  | Token<T>
  | Dependency<T>
  | (string extends T ? StringConstructor : never)
  | (number extends T ? NumberConstructor : never)
  | (boolean extends T ? BooleanConstructor : never);

type Late = 'resolved late, so dependsOn cannot wait for it';

/** An entry of `dependsOn`: any dep but an `instance` or a `proxy`. */
export type Prerequisite = Class | Token<unknown> | Dependency<unknown, [], 'resolved at once'>;

type TimingOf<D> = D extends Key | Dependency<unknown, never, 'resolved at once'> ? unknown : Late;

/** A dep that may still lack its arguments. */
type OpenDep = Key | Dependency<unknown, never>;

/** The type that a dep injects. */
export type Injected<D> = D extends Dependency<infer T, never> ? T : ValueOf<D>;

type ArgsOfDep<D> = D extends { readonly '~beanbus.dependency': (...args: infer Args) => unknown } ? Args : ArgsOf<D>;

/** The trailing options of a look-up, which are required when there are arguments to pass. */
export type WithArgs<Args extends readonly unknown[], Options> = [] extends Args
  ? [options?: Options & { readonly args?: Readonly<Args> }]
  : [options: Options & { readonly args: Readonly<Args> }];

/** A handle that looks a bean up when asked. It keeps no reference to what it hands out. */
export interface Instance<T, Args extends readonly unknown[] = []> {
  /** Looks the bean up now. */
  get(...options: WithArgs<Args, object>): T;
  /** Looks the bean up now, and waits if it is pending. */
  getAsync(...options: WithArgs<Args, object>): Promise<T>;
  /** Whether the bean is registered. */
  isResolvable(): boolean;
  /** A handle for the same key under another qualifier. */
  select(qualifier: unknown): Instance<T, Args>;
  /** Ends a dependent that the handle made. Any other bean is left alone. */
  destroy(bean: T): Promise<void>;
}

type Modifier = 'named' | 'optional' | 'all' | 'instance' | 'proxy' | 'forward';

// Checked only where it is used, since an error can then name the consumer.
class Descriptor {
  constructor(
    readonly modifier: Modifier,
    readonly target: unknown,
    /** Or, for a proxy, its kind. */
    readonly qualifier?: unknown,
  ) {}

  get [DEPENDENCY](): true {
    return true;
  }
}

function isDescriptor(value: unknown): value is Descriptor {
  return typeof value === 'object' && value !== null && DEPENDENCY in value;
}

/** The bean of `key` under `qualifier`. */
export function named<K extends Key>(key: K, qualifier: unknown): Dependency<ValueOf<K>, ArgsOf<K>> {
  return new Descriptor('named', key, qualifier) as never;
}

/** The dep, or `undefined` if it is not registered. */
export function optional<D extends OpenDep>(dep: D): Dependency<Injected<D> | undefined, ArgsOfDep<D>, TimingOf<D>> {
  return new Descriptor('optional', dep) as never;
}

/** The beans of `key` under every qualifier, in registration order. */
export function all<K extends Class | Token<unknown>>(key: K): Dependency<ValueOf<K>[]> {
  return new Descriptor('all', key) as never;
}

/** An `Instance` that looks the dep up when asked, so it may close a cycle or reach a shorter scope. */
export function instance<D extends OpenDep>(dep: D): Dependency<Instance<Injected<D>, ArgsOfDep<D>>, [], Late> {
  return new Descriptor('instance', dep) as never;
}

type KindOf<T> = T extends Function ? 'function' : T extends readonly unknown[] ? 'array' : never;

/** A stand-in whose every access goes to the instance that is current at that moment. A function or an array needs its `kind`. */
export function proxy<D extends Dep<object>>(
  dep: D,
  options?: { readonly kind?: KindOf<Injected<D>> } | number,
): Dependency<Injected<D>, [], Late> {
  // A number is the index that `map` passes.
  const given = typeof options === 'number' ? undefined : options;
  checkOptions(given, { kind: ["'function' or 'array'", (kind) => kind === 'function' || kind === 'array'] }, 'proxy');
  return new Descriptor('proxy', dep, given?.kind) as never;
}

/** A dep whose key is not defined yet where it is written. */
export function forward<D extends OpenDep>(dep: () => D): Dependency<Injected<D>, ArgsOfDep<D>, TimingOf<D>> {
  return new Descriptor('forward', dep) as never;
}

/** A dep with its modifiers flattened. */
export interface ParsedDep {
  key: Key;
  qualifier: unknown;
  all: boolean;
  /** A missing bean gives `undefined`. */
  optional: boolean;
  /** The handle through which it is resolved late, or `'builtIn'` for a key that is no bean's. */
  via: 'instance' | 'proxy' | 'builtIn' | undefined;
  /** A missing bean gives `undefined` in place of the handle. */
  optionalHandle: boolean;
  /** What a proxy stands in for, if that is no ordinary object. */
  kind?: 'function' | 'array';
}

export function depOn(key: Key, qualifier: unknown): ParsedDep {
  return { key, qualifier, all: false, optional: false, via: undefined, optionalHandle: false };
}

/** Whether the dep holds a `forward`, and so cannot be read before it is needed. */
export function isForward(dep: unknown): boolean {
  return isDescriptor(dep) && (dep.modifier === 'forward' || isForward(dep.target));
}

/** Flattens and checks a dep. `role` says where it stands, such as "deps[1] of Orders". */
export function readDep(dep: unknown, role: () => string): ParsedDep {
  if (!isDescriptor(dep)) {
    if (!isKey(dep)) checkKey(dep, role());
    const parsed = depOn(dep, undefined);
    if (isBuiltIn(dep)) parsed.via = 'builtIn';
    return parsed;
  }
  const { modifier, target, qualifier } = dep;
  if (modifier === 'forward') {
    check(target, aFunction, `The argument of forward in ${role()}`);
    return readDep((target as () => unknown)(), role);
  }
  const parsed = readDep(target, role);
  if (parsed.via === 'builtIn' && modifier !== 'optional') {
    throw new InvalidArgumentError(
      `${role()} puts ${modifier}() around ${nameOf(parsed.key)}, which is built in.`,
      'Name it alone.',
    );
  } else if (modifier === 'named') {
    check(qualifier, oneQualifier, `The qualifier in ${role()}`);
    parsed.qualifier = qualifier;
  } else if (modifier === 'optional') {
    parsed[parsed.via ? 'optionalHandle' : 'optional'] = true;
  } else if (parsed.via || (modifier === 'proxy' && (parsed.all || parsed.optional))) {
    throw new InvalidArgumentError(
      `${role()} puts ${modifier}() around a dep that it cannot take.`,
      'Use one instance() or proxy(), and put optional() outside a proxy().',
    );
  } else if (modifier === 'all') {
    parsed.all = true;
  } else {
    parsed.via = modifier;
    if (qualifier) parsed.kind = qualifier as ParsedDep['kind'];
  }
  return parsed;
}

/** The option `deps`: a list, or a record. */
type GivenDeps = readonly unknown[] | Readonly<Record<string, unknown>>;

export const someDeps: Rule = [
  'an array or a plain object of deps',
  (value) =>
    Array.isArray(value) ||
    (typeof value === 'object' &&
      value !== null &&
      !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype)),
];

export function valuesOfDeps(deps: GivenDeps): unknown[] {
  return Array.isArray(deps) ? Array.from(deps) : Object.values(deps);
}

export function namesOfDeps(deps: GivenDeps): string[] | undefined {
  return Array.isArray(deps) ? undefined : Object.keys(deps);
}

/** How messages name one of a bean's deps. */
export function depLabel(names: readonly string[] | undefined, position: number): string {
  return names ? `deps.${names[position]}` : `deps[${position}]`;
}

/** The arguments for a constructor or factory whose deps were a record: one object, and then any that follow the deps. */
export function packDeps(names: readonly string[] | undefined, values: unknown[]): unknown[] {
  if (!names) return values;
  const record: Record<string, unknown> = {};
  for (let i = 0; i < names.length; i++) record[names[i]!] = values[i];
  return [record, ...values.slice(names.length)];
}
