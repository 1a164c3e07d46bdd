import type { ClassTaking, ProducerTaking } from '../container/register-mistakes.js';
import type { BeanOptions, DepRecord, KeysOf, ValuesOf } from '../container/types.js';
import type { Dep, Injected } from '../core/dependencies.js';
import type { Key, ValueOf } from '../core/keys.js';

/** The options of a scope annotation: those of a registration, with `deps` for the constructor. */
export type AnnotationOptions<T, Deps, As extends readonly Key[]> = BeanOptions<T, KeysOf<NoInfer<T>, As>> & {
  readonly deps?: Deps;
};

/** `deps` as a record whose members are known. Options or deps of type `any` are left to the signature for a list. */
export type RecordOption<Deps> = { readonly deps: Deps } & (string extends keyof Deps ? never : unknown);

/** A scope annotation with its options. `Lead` are the parameters that come before them. */
export interface ScopeWithOptions<Lead extends unknown[] = []> {
  /** For a constructor that takes one object with the members of `deps`. */
  <T, const Deps extends DepRecord, const As extends readonly Key[] = []>(
    ...args: [...Lead, options: AnnotationOptions<T, Deps, As> & RecordOption<Deps>]
  ): <Type>(type: ClassTaking<Type, Deps, T>, context?: ClassDecoratorContext) => void;
  /** For a constructor whose arguments are `deps`. */
  <T, const Deps extends readonly Dep[] = [], const As extends readonly Key[] = []>(
    ...args: [...Lead, options?: AnnotationOptions<T, Deps, As>]
  ): (type: new (...args: ValuesOf<Deps>) => T, context?: ClassDecoratorContext) => void;
}

/** A scope annotation, which may be written with or without parentheses. */
export type ScopeAnnotation = ((type: new () => unknown, context?: ClassDecoratorContext) => void) & ScopeWithOptions;

// Of each pair of signatures below, the first is for `experimentalDecorators`, and the second for standard decorators.

/** The type of a member, which a plain index would refuse to give for a private one. */
type MemberOf<This, Name extends PropertyKey> = (This & Record<PropertyKey, unknown>)[Name];

type Holding<Field, D> = [Injected<D>] extends [Field] ? unknown : { readonly 'cannot hold the dep': never };

/** An annotation for a field that can hold what `D` injects. */
export interface FieldAnnotation<D> {
  <This extends object, Name extends string | symbol>(
    prototype: This,
    name: Name & Holding<MemberOf<This, Name>, D>,
  ): void;
  <This, Field>(
    value: undefined,
    context: ClassFieldDecoratorContext<This, Field> & Holding<Field, D>,
  ): (this: This, initial: Field) => Field;
}

/** An annotation for a method that can be called as `Method`. */
export interface MethodAnnotation<Method> {
  (home: object, name: string | symbol, descriptor: { readonly value?: Method }): void;
  (method: Method, context: DecoratorContext & { readonly kind: 'method' }): void;
}

/** The options of `@Produces`, but for its `deps`. */
export type ProducerOptions<K, As extends readonly Key[]> = BeanOptions<ValueOf<K>, KeysOf<ValueOf<K>, As>> & {
  readonly scope?: string;
};

/** An annotation for a method that makes a `K` from a record. One signature serves both dialects, for a short message. */
export type RecordProducerAnnotation<K, Deps> = <Target, Method = Target>(
  target: ProducerTaking<Target, Method, Deps, K>,
  context: (DecoratorContext & { readonly kind: 'method' }) | string | symbol,
  descriptor?: { readonly value?: Method },
) => void;

/** The bean's type. For a method, the legacy dialect tells it only through the prototype, which is `Home`. */
export type InterceptedType<T, Home> = unknown extends T ? ([Home] extends [Function] ? T : Home) : T;

/** An annotation for a class of `T`, or for one of its methods. */
export type InterceptedAnnotation<T, Home> = (
  target: (abstract new (...args: never) => T) | ((...args: never) => unknown) | Home | NoInfer<T>,
  context?: ClassDecoratorContext | ClassMethodDecoratorContext<T> | string | symbol,
  descriptor?: { readonly value?: (...args: never) => unknown },
) => void;

/** A lifecycle annotation, which may be written with or without parentheses. */
export type LifecycleAnnotation = MethodAnnotation<() => unknown> & (() => MethodAnnotation<() => unknown>);

/** The option that an observer has beyond those of a subscription. */
export interface ObserverOptions {
  /** Skips the event unless the bean has an instance already. */
  readonly ifExists?: boolean;
}
