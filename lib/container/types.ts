import type { ContextStorage } from '../contexts/current-context.js';
import type { Dep, Injected, Prerequisite } from '../core/dependencies.js';
import type { ArgsOf, Key, QualifierOptions, ValueOf } from '../core/keys.js';
import type { Warning } from '../core/warnings.js';
import type { Interceptor, Resolver } from '../registry/types.js';

/** What registering does when the key and qualifier are taken. */
export type ConflictPolicy = 'throw' | 'keep' | 'replace';

/** The options of a container. */
export interface ContainerOptions {
  /** Used in messages. */
  readonly name?: string;
  /** Decides which registrations with `environments` take effect. Of a list, one must match. */
  readonly environment?: string | readonly string[];
  /** The default for its registrations. */
  readonly onConflict?: ConflictPolicy;
  /** Receives each failure that has no caller to throw to. The default is `console.error`. */
  readonly onError?: (error: unknown) => unknown;
  /** Receives each warning, once for each cause. The default is `console.warn`. */
  readonly onWarning?: (warning: Warning) => unknown;
  /** Makes each warning an error. */
  readonly strict?: boolean;
  /** An `AsyncLocalStorage` of its own, to carry contexts across `await`. There is then no default session. */
  readonly storage?: ContextStorage;
  /** How many milliseconds an ending waits for any one factory, hook or delivery. The default is 10,000. */
  readonly closeTimeout?: number;
}

/** Wraps an instance, and gives what is used in its place. */
export type Decorator<T> = (instance: T) => T;

/** Compared member by member, so that an interceptor for any bean suits each one. A function is not taken for one. */
type InterceptorFor<T> = Omit<Interceptor<T>, never> & { readonly call?: never };

/** An interceptor, or a function that makes one when it is first needed. */
export type InterceptorSource<T = unknown> = InterceptorFor<T> | ((resolver: Resolver) => InterceptorFor<T>);

/** The options of every registration. `As` are its further keys. */
export interface BeanOptions<T, As = readonly Key<T>[]> extends QualifierOptions {
  /** Further keys that reach the same bean, under the same qualifier. */
  readonly as?: As;
  /** Shares its keys with other `multi` beans, which `getAll` and `all` list. */
  readonly multi?: boolean;
  /** Is chosen where several beans match, and answers unqualified look-ups unless a bean is registered there. */
  readonly primary?: boolean;
  /** Applied in order to each new instance. */
  readonly decorators?: readonly Decorator<T>[];
  /** Run in order, after those of `interceptAll`. */
  readonly interceptors?: readonly InterceptorSource<T>[];
  /** Runs on each new instance. The bean is pending while a promise from it is. */
  readonly postConstruct?: (instance: T) => unknown;
  /** Releases an instance, in place of `Symbol.asyncDispose` or `Symbol.dispose`. A promise is awaited. */
  readonly dispose?: (instance: T) => unknown;
  /** False registers nothing. */
  readonly registerIf?: () => boolean;
  /** Registers only if the container's `environment` is listed. */
  readonly environments?: readonly string[];
  /** False makes the `destroy` methods and replacement leave the bean alone. */
  readonly destroyable?: boolean;
  /** What to do if the key and qualifier are taken. The default is the container's, and then `'throw'`. */
  readonly onConflict?: ConflictPolicy;
  /** Beans to start, and to wait for until they are ready, before this one is made. */
  readonly dependsOn?: readonly Prerequisite[];
  /** The instance can be fetched at once, but counts as ready only after `signalReady`. */
  readonly signalsReady?: boolean;
}

/** One dep for each of the parameters. */
export type DepsFor<Parameters extends readonly unknown[]> = { readonly [I in keyof Parameters]: Dep<Parameters[I]> };

/** `deps` as a record. The constructor or factory gets one object with the same members. */
export type DepRecord = Readonly<Record<string, Dep>>;

/** The types that a list or a record of deps injects. */
type InjectedAll<Deps> = { -readonly [I in keyof Deps]: Injected<Deps[I]> };

/** Refuses each key whose type the instance does not have. */
export type KeysOf<T, As extends readonly Key[]> = As & {
  readonly [I in keyof As]: [T] extends [ValueOf<As[I]>] ? unknown : { readonly 'is not a type of the bean': never };
};

/** The option that only a class has. */
export interface AnnotationsOption {
  /** Whether its `@Intercepted` and member annotations apply. Left out, they are ignored, with a warning. */
  readonly annotations?: boolean;
}

/** The options of a class that is its own key. `deps` may be left out only if the constructor needs none. */
export type ClassOptions<T, Parameters extends readonly unknown[], As extends readonly Key[]> = [] extends Parameters
  ? [options?: BeanOptions<T, KeysOf<T, As>> & AnnotationsOption & { readonly deps?: DepsFor<Parameters> }]
  : [options: BeanOptions<T, KeysOf<T, As>> & AnnotationsOption & { readonly deps: DepsFor<Parameters> }];

/** The values of `Deps`, as parameters. The `infer` keeps a constructor from suggesting its own deps. */
export type ValuesOf<Deps extends readonly unknown[]> =
  InjectedAll<Deps> extends infer Values extends unknown[] ? Values : never;

/** The object that a record of deps gives. The `infer` has the same purpose as in `ValuesOf`. */
export type ObjectOf<Deps> = InjectedAll<Deps> extends infer Values ? { [M in keyof Values]: Values[M] } : never;

/** The parameters of a constructor or a factory. */
export type ParametersOf<Maker> = Maker extends new (...args: infer P) => unknown
  ? P
  : Maker extends (...args: infer P) => unknown
    ? P
    : never;

type MembersOf<T> = T extends unknown ? ([keyof T] extends [never] ? PropertyKey : keyof T) : never;

/** The members that the first of the parameters `P` takes. One that names none, such as `unknown`, takes any. */
export type TakenBy<P> = P extends readonly [] ? never : P extends readonly unknown[] ? MembersOf<P[0] & {}> : never;

/** The deps' values and then the key's `Args`. */
export type Inputs<K, Deps extends readonly unknown[]> = [...ValuesOf<Deps>, ...ArgsOf<K>];

/** As the constraint of a type parameter, this keeps the literals and tuples that a factory gives from being widened. */
export type Factory<K, Parameters extends readonly unknown[]> = (
  ...args: Parameters
) => ValueOf<K> | Promise<ValueOf<K>>;

/** The instance that a factory gives. */
export type MadeBy<F> = F extends (...args: never) => infer Result ? Awaited<Result> : never;

/** The options of `load`. */
export interface LoadOptions {
  /** What to do with a different module of the same name: unload it first, or keep both. Left out, both stay, with a warning. */
  readonly replace?: boolean;
}

/** A child's options. Those left out are its parent's. */
export type ChildOptions = Omit<ContainerOptions, 'storage'>;

/** How long to wait for readiness. */
export interface TimeoutOptions {
  /** Milliseconds, after which the wait rejects with `ReadyTimeoutError`. There is no limit by default. */
  readonly timeout?: number;
}

/** The options of `allReady` and `isAllReady`. */
export interface AllReadyOptions {
  /** Counts only the beans that have `signalsReady`. */
  readonly ignorePending?: boolean;
}

/** The options of `reset` and `resetLayer`. */
export interface ResetOptions {
  /** False runs no hook or release. Signals still abort, and subscriptions still close. */
  readonly dispose?: boolean;
}

/** The options of `dispose` and `destroy`. */
export interface EndOptions<T> extends QualifierOptions {
  /** False runs no hook or release. A function stands in for the release step. */
  readonly dispose?: boolean | ((instance: T) => unknown);
}

/** The options of `pushLayer`. */
export interface LayerOptions {
  /** Runs when the layer is popped, and is awaited while its beans still live. */
  readonly onPop?: () => unknown;
}
