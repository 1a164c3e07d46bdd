import type { Interceptor, Resolver } from '../beans/types.js';
import type { Dep, Injected } from '../core/dependencies.js';
import type { ArgsOf, Key, QualifierOptions, ValueOf } from '../core/keys.js';
import type { Warning } from '../core/warnings.js';
import type { ContextStorage } from '../scopes/ambience.js';

/** What registering does when the key and qualifier are taken. */
export type ConflictPolicy = 'throw' | 'keep' | 'replace';

/** The options of a container. */
export interface ContainerOptions {
  /** Used in messages. */
  readonly name?: string;
  /** Decides which registrations with `environments` take effect. */
  readonly environment?: string;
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
  readonly dependsOn?: readonly Dep[];
  /** The instance can be fetched at once, but counts as ready only after `signalReady`. */
  readonly signalsReady?: boolean;
}

/** One dep for each of the parameters. */
export type DepsFor<Parameters extends readonly unknown[]> = { readonly [I in keyof Parameters]: Dep<Parameters[I]> };

/** The types that a list of deps injects. */
type InjectedAll<Deps extends readonly unknown[]> = { -readonly [I in keyof Deps]: Injected<Deps[I]> };

/** Refuses each key whose type the instance does not have. */
export type KeysOf<T, As extends readonly Key[]> = As & {
  readonly [I in keyof As]: [T] extends [ValueOf<As[I]>] ? unknown : { readonly 'is not a type of the bean': never };
};

/** The options of a class that is its own key. `deps` may be left out only if the constructor needs none. */
export type ClassOptions<T, Parameters extends readonly unknown[], As extends readonly Key[]> = [] extends Parameters
  ? [options?: BeanOptions<T, KeysOf<T, As>> & { readonly deps?: DepsFor<Parameters> }]
  : [options: BeanOptions<T, KeysOf<T, As>> & { readonly deps: DepsFor<Parameters> }];

/** The values of `Deps`, as parameters. The `infer` keeps a constructor from suggesting its own deps. */
export type ValuesOf<Deps extends readonly unknown[]> =
  InjectedAll<Deps> extends infer Values extends unknown[] ? Values : never;

/** The deps' values and then the key's `Args`. */
export type Inputs<K, Deps extends readonly unknown[]> = [...ValuesOf<Deps>, ...ArgsOf<K>];

/** As the constraint of a type parameter, this keeps the literals and tuples that a factory gives from being widened. */
export type Factory<K, Parameters extends readonly unknown[]> = (
  ...args: Parameters
) => ValueOf<K> | Promise<ValueOf<K>>;

/**
 * Matches nothing. The compiler fixes the return type of a function without parameters at the first overload that it
 * tries, so that one must tell it what a `useFactory` gives too.
 */
type Hint<F> = { readonly useFactory: F; readonly 'is not a function': never };

type MadeBy<F> = F extends (...args: never) => infer Result ? Awaited<Result> : never;

/** The forms of a `register…` method. `Lead` are the parameters that come before the key. */
export interface Register<Self, Lead extends unknown[] = []> {
  /** A factory that looks things up as it runs. */
  <K extends Key, F extends Factory<K, [resolver: Resolver, ...ArgsOf<K>]>, const As extends readonly Key[] = []>(
    ...args: [...Lead, key: K, factory: F | Hint<F>, options?: BeanOptions<ValueOf<K>, KeysOf<MadeBy<F>, As>>]
  ): Self;
  /** A class or a factory, whose arguments are `deps` and then the token's `Args`. */
  <
    K extends Key,
    Made extends ValueOf<K>,
    F extends Factory<K, Inputs<K, Deps>>,
    const Deps extends readonly Dep[] = [],
    const As extends readonly Key[] = [],
  >(
    ...args: [
      ...Lead,
      key: K,
      options: BeanOptions<ValueOf<K>, KeysOf<NoInfer<Made> & MadeBy<F>, As>> & { readonly deps?: Deps } & (
          | { readonly useClass: new (...args: Inputs<K, Deps>) => Made; readonly useFactory?: never }
          | { readonly useFactory: F; readonly useClass?: never }
        ),
    ]
  ): Self;
  // Some compilers report only this last overload, so its text speaks for a mistake in the other forms.
  /** A class that is its own key, whose constructor's arguments are `deps`. */
  <T, Parameters extends readonly unknown[], const As extends readonly Key[] = []>(
    ...args: [
      ...Lead,
      type:
        | (new (...args: Parameters) => T)
        | { readonly 'or else the deps, useClass or factory do not suit this key': never },
      ...ClassOptions<NoInfer<T>, NoInfer<Parameters>, As>,
    ]
  ): Self;
}

/** The forms of `registerSession` and `registerScoped`. */
export interface RegisterScoped<Self, Lead extends unknown[] = []> extends Register<Self, Lead> {
  /** A bean whose instance each context is given through `provide`. */
  <K extends Key, const As extends readonly Key[] = []>(
    ...args: [...Lead, key: K, options: BeanOptions<ValueOf<K>, KeysOf<ValueOf<K>, As>> & { readonly provided: true }]
  ): Self;
}

/** A child's options. Those left out are its parent's. */
export type ChildOptions = Omit<ContainerOptions, 'storage'>;

/** How long to wait for readiness. */
export interface TimeoutOptions {
  /** Milliseconds, after which the wait rejects with `ReadyTimeoutError`. There is no limit by default. */
  readonly timeout?: number;
}
