import type { BeanOptions, KeysOf, ValuesOf } from '../container/types.js';
import type { Dep } from '../core/dependencies.js';
import type { Key } from '../core/keys.js';

/** The options of a scope annotation: those of a registration, with `deps` for the constructor. */
export type AnnotationOptions<T, Deps, As extends readonly Key[]> = BeanOptions<T, KeysOf<NoInfer<T>, As>> & {
  readonly deps?: Deps;
};

/** A scope annotation with its options. `Lead` are the parameters that come before them. */
export type ScopeWithOptions<Lead extends unknown[] = []> = <
  T,
  const Deps extends readonly Dep[] = [],
  const As extends readonly Key[] = [],
>(
  ...args: [...Lead, options?: AnnotationOptions<T, Deps, As>]
) => (type: new (...args: ValuesOf<Deps>) => T, context: ClassDecoratorContext) => void;

/** A scope annotation, which may be written with or without parentheses. */
export type ScopeAnnotation = ((type: new () => unknown, context: ClassDecoratorContext) => void) & ScopeWithOptions;

/** An annotation for a method that can be called as `Method`. */
export type MethodAnnotation<Method> = (
  method: Method,
  context: DecoratorContext & { readonly kind: 'method' },
) => void;

/** A lifecycle annotation, which may be written with or without parentheses. */
export type LifecycleAnnotation = MethodAnnotation<() => unknown> & (() => MethodAnnotation<() => unknown>);

/** The option that an observer has beyond those of a subscription. */
export interface ObserverOptions {
  /** Skips the event unless the bean has an instance already. */
  readonly ifExists?: boolean;
}
