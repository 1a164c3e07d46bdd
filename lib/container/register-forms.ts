// The overloads of the register methods. Those here accept a right call, and `Explained` reports a wrong one.
import type { Dep } from '../core/dependencies.js';
import type { ArgsOf, Class, Key, Token, ValueOf } from '../core/keys.js';
import type { Resolver } from '../registry/types.js';
import type { Explained } from './register-mistakes.js';
import type {
  AnnotationsOption,
  BeanOptions,
  ClassOptions,
  DepRecord,
  Factory,
  Inputs,
  KeysOf,
  MadeBy,
  ObjectOf,
  ParametersOf,
  TakenBy,
} from './types.js';

/**
 * Matches nothing. The compiler fixes the return type of a function without parameters at the first overload that it
 * tries, so that one must tell it what a `useFactory` gives too.
 */
type Hint<F> = { readonly useFactory: F; readonly 'is not a function': never };

/** A token whose args are all optional, or are unknown as those of `Key` are. Only a method's type suits the latter. */
type ArglessToken = Record<Exclude<keyof Token<unknown>, 'name'>, { method(): unknown }['method']>;

/** Suits any key but a token that is known to require args. The `Record` suits one whose `Args` are a type parameter. */
type WithoutArgs<Args> =
  Class | ArglessToken | Record<Args extends readonly [unknown, ...unknown[]] ? 'has no args' : 'name', unknown>;

type KeyFor<K, Scope> = Scope extends 'singleton' ? K & WithoutArgs<ArgsOf<K>> : K;

/** The forms that say how the bean is made. `Lead` are the parameters that come before the key. */
interface WithMaker<Self, Lead extends unknown[], Scope> {
  /** A factory that looks things up as it runs. */
  <K extends Key, F extends Factory<K, [resolver: Resolver, ...ArgsOf<K>]>, const As extends readonly Key[] = []>(
    ...args: [
      ...Lead,
      key: KeyFor<K, Scope>,
      factory: F | Hint<F>,
      options?: BeanOptions<ValueOf<K>, KeysOf<MadeBy<F>, As>>,
    ]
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
      key: KeyFor<K, Scope>,
      options: BeanOptions<ValueOf<K>, KeysOf<NoInfer<Made> & MadeBy<F>, As>> & { readonly deps?: Deps } & (
          | {
              readonly useClass: new (...args: Inputs<K, Deps>) => Made;
              readonly useFactory?: never;
              readonly annotations?: boolean;
            }
          | { readonly useFactory: F; readonly useClass?: never; readonly annotations?: never }
        ),
    ]
  ): Self;
}

interface OwnKey<Self, Lead extends unknown[]> {
  /** A class that is its own key, whose constructor's arguments are `deps`. */
  <T, Parameters extends readonly unknown[], const As extends readonly Key[] = []>(
    ...args: [...Lead, type: new (...args: Parameters) => T, ...ClassOptions<NoInfer<T>, NoInfer<Parameters>, As>]
  ): Self;
}

/** Refuses the members of `Deps` that `Maker` does not take. */
type AllTaken<Deps, Maker> = NoInfer<Record<Exclude<keyof Deps, TakenBy<ParametersOf<Maker>>>, never>>;

type InstanceOf<Type> = Type extends new (...args: never) => infer T ? T : never;

/** The forms whose `deps` are a record. They come last, so that a call with a list never tries them. */
interface WithRecord<Self, Lead extends unknown[], Scope> {
  /** A class or a factory, whose arguments are one object with the members of `deps`, and then the token's `Args`. */
  <
    K extends Key,
    Type extends new (...args: [deps: ObjectOf<Deps>, ...ArgsOf<K>]) => ValueOf<K>,
    F extends Factory<K, [deps: ObjectOf<Deps>, ...ArgsOf<K>]>,
    const Deps extends DepRecord,
    const As extends readonly Key[] = [],
  >(
    ...args: [
      ...Lead,
      key: KeyFor<K, Scope>,
      options: BeanOptions<ValueOf<K>, KeysOf<InstanceOf<Type> & MadeBy<F>, As>> & {
        readonly deps: Deps & AllTaken<Deps, Type> & AllTaken<Deps, F>;
      } & (
          | { readonly useClass: Type; readonly useFactory?: never; readonly annotations?: boolean }
          | { readonly useFactory: F; readonly useClass?: never; readonly annotations?: never }
        ),
    ]
  ): Self;
}

interface OwnKeyWithRecord<Self, Lead extends unknown[]> {
  /** A class that is its own key, whose constructor takes one object with the members of `deps`. */
  <T, Type, const Deps extends DepRecord, const As extends readonly Key[] = []>(
    ...args: [
      ...Lead,
      type: Type & (new (deps: ObjectOf<Deps>) => T),
      options: BeanOptions<NoInfer<T>, KeysOf<NoInfer<T>, As>> &
        AnnotationsOption & { readonly deps: Deps & AllTaken<Deps, Type> },
    ]
  ): Self;
}

interface Provided<Self, Lead extends unknown[]> {
  /** A bean whose instance each context is given through `provide`. */
  <K extends Key, const As extends readonly Key[] = []>(
    ...args: [...Lead, key: K, options: BeanOptions<ValueOf<K>, KeysOf<ValueOf<K>, As>> & { readonly provided: true }]
  ): Self;
}

/** A call such as `container[method](…)` may use only the overloads that all its methods share, so each has a singleton's. */
interface Lazy<Self, Lead extends unknown[]>
  extends
    WithMaker<Self, Lead, 'lazy'>,
    OwnKey<Self, Lead>,
    WithMaker<Self, Lead, 'singleton'>,
    WithRecord<Self, Lead, 'lazy'>,
    OwnKeyWithRecord<Self, Lead>,
    WithRecord<Self, Lead, 'singleton'> {}

/** The forms of `registerSingleton`, which makes its bean before any look-up could pass args. */
export interface RegisterSingleton<Self>
  extends
    WithMaker<Self, [], 'singleton'>,
    OwnKey<Self, []>,
    WithRecord<Self, [], 'singleton'>,
    OwnKeyWithRecord<Self, []>,
    Explained<Self, [], 'singleton'> {}

/** The forms of `registerApplication` and `registerDependent`. */
export interface Register<Self> extends Lazy<Self, []>, Explained<Self, [], 'lazy'> {}

/** The forms of `registerSession` and `registerScoped`. */
export interface RegisterScoped<Self, Lead extends unknown[] = []>
  extends Provided<Self, Lead>, Lazy<Self, Lead>, Explained<Self, Lead, 'scoped'> {}
