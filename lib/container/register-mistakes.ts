// What the compiler says about a wrong registration. These overloads work out which form was meant, and ask for a
// sentence where the call departs from it. They cannot replace the forms, as a generic call leaves them undecided.
// The one right call that reaches them is a singleton that does without its token's args.
import type { Dep, Injected } from '../core/dependencies.js';
import type { ArgsOf, Class, Key, ValueOf } from '../core/keys.js';
import type { Resolver } from '../registry/types.js';
import type {
  AnnotationsOption,
  BeanOptions,
  ClassOptions,
  Factory,
  KeysOf,
  MadeBy,
  ObjectOf,
  ParametersOf,
  TakenBy,
  ValuesOf,
} from './types.js';

declare const mistake: unique symbol;
declare const absent: unique symbol;

/**
 * Asked for in place of a wrong value, so that the compiler prints it. A union that depends on its arguments is printed
 * as it is written, and symbols have no members about which further lines could follow.
 */
type Mistake<Problem extends string, Wanted> =
  typeof mistake | ([Problem, Wanted] extends [never, never] ? never : typeof absent);

/** Stands for an argument or option that was left out, or that the compiler has not read yet. */
type Absent = { readonly [absent]: true };

/** `Checked`, whose type parameters are inferred as if it were `Shape`. */
type Inferred<K, Shape, Checked> = [K] extends [never] ? Shape : NoInfer<Checked>;

type Constructor = new (...args: never) => unknown;
type Callable = (...args: never) => unknown;
type List = readonly unknown[];

type Tail<P extends List> = P extends readonly [unknown?, ...infer Rest] ? Rest : [];

/** What `deps` must be for a maker with the parameters `P`, or `never` if they are right. `Args` are passed after them. */
type DepsCheck<P extends List, Deps, Args extends List, Scope, Done extends List = []> = Deps extends readonly []
  ? RestCheck<P, Args, Scope>
  : P extends readonly []
    ? never
    : Deps extends readonly [infer First, ...infer Others]
      ? [First] extends [Dep<P[0]>]
        ? DepsCheck<Tail<P>, Others, Args, Scope, [...Done, unknown]>
        : readonly [...Done, WrongDep<P[0], Others[number], Done['length']>, ...List]
      : Deps extends readonly Dep<P[number]>[]
        ? [[], P[number][]] extends [P, P]
          ? never
          : Unordered
        : Deps extends List
          ? Unordered
          : List;

type Unordered = 'the order of deps is not known: write them in place, or add `as const`';

type WrongDep<Wanted, Later, Position extends number> = [Extract<Later, Dep<Wanted>>] extends [never]
  ? Mistake<`deps[${Position}] does not suit its parameter, which takes`, Wanted>
  : Mistake<`deps are in the wrong order: deps[${Position}] must supply`, Wanted>;

type RestCheck<Rest extends List, Args extends List, Scope> = ((...args: Rest) => void) extends (...args: Args) => void
  ? Scope extends 'singleton'
    ? ((...args: Rest) => void) extends (...args: Unpassed<Args>) => void
      ? never
      : Mistake<"a singleton is made without its token's args: use registerDependent to pass", Args>
    : never
  : Args extends readonly []
    ? Mistake<'too few deps: add one for each of', Rest>
    : Mistake<"after deps come the token's args, which do not suit", Rest>;

type Unpassed<Args extends List> = [] extends Args ? Args : { [I in keyof Args]: undefined };

/** Whether `Deps` were meant as a record, rather than as a list or a lone dep. */
type IsRecord<Deps> = [Deps] extends [List | Dep | Absent] ? false : [Deps] extends [object] ? true : false;

/** What a record of deps must be for a maker with the parameters `P`, or `never` if it is right. */
type RecordCheck<P extends List, Deps, Args extends List, Scope> = [Args, [] extends Tail<P> ? 1 : 2] extends [
  readonly [],
  2,
]
  ? Mistake<NotOneObject, P>
  : Unless<WrongMembers<P, Deps>, Unless<WholeCheck<P, Deps>, RestCheck<Tail<P>, Args, Scope>>>;

type NotOneObject = 'a record of deps gives one object: write a list for';

/** What is wrong with each member of `Deps`, or `never`. */
type MemberMistakes<P extends List, Deps> = {
  [M in keyof Deps & string]: M extends TakenBy<P>
    ? [Deps[M], Injected<Deps[M]>] extends [Dep, MemberOf<P[0] & {}, M>]
      ? never
      : Mistake<`deps.${M} does not suit its member, which takes`, MemberOf<P[0] & {}, M>>
    : Mistake<`deps.${M} is not taken: the members are`, TakenBy<P>>;
};

type MemberOf<T, M> = T extends unknown ? (M extends keyof T ? T[M] : unknown) : never;

type WrongMembers<P extends List, Deps, Mistakes = MemberMistakes<P, Deps>> = [Mistakes[keyof Mistakes]] extends [never]
  ? never
  : { readonly [M in keyof Mistakes]: Unless<Mistakes[M], unknown> };

type RequiredIn<T> = { [M in keyof T]-?: object extends Pick<T, M> ? never : M }[keyof T];

type WholeCheck<P extends List, Deps> = P extends readonly []
  ? never
  : [ObjectOf<Deps>] extends [P[0]]
    ? never
    : [P[0] & {}, Exclude<RequiredIn<P[0] & {}>, keyof Deps>] extends [object, infer Lacking extends string]
      ? [Lacking] extends [never]
        ? Mistake<NotOneObject, P>
        : Mistake<'deps lacks a member: add', Lacking>
      : Mistake<NotOneObject, P>;

/** The first of a record's mistakes, where it is an annotation's and so there is no member to point at. */
type AnnotatedCheck<P extends List, Deps, Args extends List> = [RecordCheck<P, Deps, Args, 'lazy'>] extends [symbol]
  ? RecordCheck<P, Deps, Args, 'lazy'>
  : MemberMistakes<P, Deps>[keyof Deps & string];

/** What a scope annotation with a record of deps asks of its class. The first branch only infers `Type` and `T`. */
export type ClassTaking<Type, Deps, T> = [Type, Deps] extends [never, never]
  ? [Deps] extends [never]
    ? new (...args: never) => T
    : Type
  : NoInfer<Unless<AnnotatedCheck<ParametersOf<Type>, Deps, []>, new (...args: never) => T>>;

/** What `@Produces` with a record of deps asks of its `Target`, which is anything if the `Method` is right. */
export type ProducerTaking<Target, Method, Deps, K> = Inferred<
  Target,
  Target,
  [Method] extends [Factory<K, never>]
    ? Unless<AnnotatedCheck<ParametersOf<Method>, Deps, ArgsOf<K>>, unknown>
    : Mistake<WrongResult, ValueOf<K>>
>;

type ClassAsFactory = 'a class is not a factory: write { useClass: TheClass }';

type Unmakeable = 'this key has no public constructor: give useClass, useFactory or a factory';

/** What is wrong with giving no `deps` to a maker. */
type NoDeps<P extends List, Args extends List, Scope> = Args extends readonly []
  ? [] extends P
    ? never
    : Mistake<'deps is missing: it needs one dep for each of', P>
  : RestCheck<P, Args, Scope>;

/** `Options`, unless there is a `Problem`. */
type Unless<Problem, Options> = [Problem] extends [never] ? Options : Problem;

/** The options of any form, with what its own members must be. */
type Options<K, Made, As extends readonly Key[], Members> = BeanOptions<ValueOf<K>, KeysOf<Made, As>> & Members;

/** The options for a maker with the parameters `P`. */
type Wired<K, P extends List, Made, Deps, As extends readonly Key[], Scope, Members> = [Deps] extends [Absent]
  ? Unless<NoDeps<P, ArgsOf<K>, Scope>, Options<K, Made, As, Members>>
  : IsRecord<Deps> extends true
    ? Options<K, Made, As, Members & { readonly deps: Unless<RecordCheck<P, Deps, ArgsOf<K>, Scope>, object> }>
    : Options<K, Made, As, Members & { readonly deps: Unless<DepsCheck<P, Deps, ArgsOf<K>, Scope>, readonly Dep[]> }>;

type OwnKeyOptions<K, Deps, As extends readonly Key[]> = [K] extends [new (...args: infer P) => infer Made]
  ? [Deps] extends [readonly [...{ [I in keyof Required<P>]: unknown }, unknown, ...List]]
    ? number extends P['length']
      ? Wired<K, P, Made, Deps, As, 'lazy', AnnotationsOption>
      : Options<K, Made, As, { readonly deps: Mistake<'too many deps: the constructor takes only', P> }>
    : Wired<K, P, Made, Deps, As, 'lazy', AnnotationsOption>
  : Unmakeable;

type UseClassOptions<K, Type, Deps, As extends readonly Key[], Scope> = [Type] extends [
  new (...args: infer P) => infer Made,
]
  ? [Made] extends [ValueOf<K>]
    ? Wired<K, P, Made, Deps, As, Scope, AnnotationsOption & { readonly useClass: unknown }>
    : WrongMember<K, 'useClass', Mistake<"useClass does not make the key's type, which is", ValueOf<K>>>
  : WrongMember<K, 'useClass', 'useClass must be a class with a public constructor, and not abstract'>;

/** Options in which only `Name` is at fault. */
type WrongMember<K, Name extends string, Problem> = BeanOptions<ValueOf<K>, unknown> & {
  readonly deps?: unknown;
  readonly annotations?: unknown;
} & Record<Name, Problem>;

type FactoryInputs<K, Deps> = [
  ...(Deps extends List ? ValuesOf<Deps> : IsRecord<Deps> extends true ? [ObjectOf<Deps>] : []),
  ...ArgsOf<K>,
];

type UseFactoryOptions<K, F, Deps, As extends readonly Key[], Scope> = [F] extends [Callable]
  ? [MadeBy<F>] extends [ValueOf<K>]
    ? Wired<K, ParametersOf<F>, MadeBy<F>, Deps, As, Scope, { readonly useFactory: unknown }>
    : WrongMember<K, 'useFactory', Mistake<WrongResult, ValueOf<K>>>
  : WrongMember<K, 'useFactory', [F] extends [Class] ? ClassAsFactory : Callable>;

type WrongResult = "the factory does not give the key's type, which is";

type FactoryCheck<K, F, Scope> = [MadeBy<F>] extends [ValueOf<K>]
  ? [F] extends [Factory<K, [Resolver, ...ArgsOf<K>]>]
    ? RestCheck<Tail<ParametersOf<F>>, ArgsOf<K>, Scope>
    : "this factory is passed a Resolver and the token's args: for deps, write { useFactory, deps }"
  : Mistake<WrongResult, ValueOf<K>>;

/** What the argument after the key must be, in the form that it seems to have. */
type SecondCheck<K, Second, Type, F, Deps, As extends readonly Key[], Scope> = [Second] extends [Absent]
  ? Unread<K, Deps>
  : [Second] extends [Callable]
    ? Unless<FactoryCheck<K, Second, Scope>, Callable>
    : [Second] extends [Class]
      ? ClassAsFactory
      : [Second] extends [{ readonly provided: unknown }]
        ? Scope extends 'scoped'
          ? Options<K, ValueOf<K>, As, { readonly provided: true }>
          : 'only registerSession and registerScoped take provided'
        : [Type] extends [Absent]
          ? [F] extends [Absent]
            ? OwnKeyOptions<K, Deps, As>
            : UseFactoryOptions<K, F, Deps, As, Scope>
          : [F] extends [Absent]
            ? UseClassOptions<K, Type, Deps, As, Scope>
            : 'give useClass or useFactory, not both';

/** An argument with untyped callbacks is read only once they have their types, which they take from this. */
type Unread<K, Deps> =
  | Factory<K, [resolver: Resolver, ...ArgsOf<K>]>
  | (BeanOptions<ValueOf<K>, unknown> & {
      readonly deps?: unknown;
      readonly annotations?: unknown;
      readonly useClass?: unknown;
      readonly useFactory?: Factory<K, FactoryInputs<K, Deps>> | object;
      readonly provided?: unknown;
    });

/** Before version 7, the compiler reports every overload that failed unless there are four, and then only the last. */
interface Filler<Self, N> {
  /** Matches no call. */
  (key: never, ...rest: Exclude<N, N>[]): Self;
}

/** The overloads that follow the forms. `Scope` is `'singleton'`, `'scoped'` or `'lazy'`. */
export interface Explained<Self, Lead extends unknown[], Scope>
  extends Filler<Self, 1>, Filler<Self, 2>, Filler<Self, 3>, Explanations<Self, Lead, Scope> {}

interface Explanations<Self, Lead extends unknown[], Scope> {
  /** Says why a key is not enough. */
  <K extends Key>(
    ...args: [
      ...Lead,
      key: Inferred<K, K, [K] extends [Constructor] ? Unless<NoDeps<ParametersOf<K>, [], Scope>, K> : Unmakeable>,
    ]
  ): Self;
  /** Says what is wrong with a factory or with options. */
  <
    K extends Key,
    Second extends object = Absent,
    Type = Absent,
    F = Absent,
    const Deps = Absent,
    const As extends readonly Key[] = [],
  >(
    ...args: [
      ...Lead,
      key: K,
      factoryOrOptions: Inferred<
        K,
        Second | { readonly deps?: Deps; readonly useClass?: Type; readonly useFactory?: F; readonly as?: As },
        SecondCheck<K, Second, Type, F, Deps, As, Scope>
      >,
      options?: Inferred<
        K,
        { readonly as?: As },
        [Second] extends [Absent]
          ? BeanOptions<ValueOf<K>, unknown>
          : [Second] extends [Callable]
            ? BeanOptions<ValueOf<K>, KeysOf<MadeBy<Second>, As>>
            : 'only a factory is followed by options: put them all in one object'
      >,
    ]
  ): Self;
  /** Matches no call. `Parameters<…>` reads the last overload, and finds here the form for a class. */
  <Called = true>(
    ...args: unknown extends NoInfer<Called>
      ? [...Lead, type: new (...args: List) => unknown, ...ClassOptions<unknown, List, readonly Key[]>]
      : [never, never, never, never, never]
  ): Self;
}
