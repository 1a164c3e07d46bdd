import { keepingOf } from '../beans/bean.js';
import { asyncEventRules, eventRules } from '../bus/events.js';
import type { AsyncEventOptions, EventOptions } from '../bus/types.js';
import { translators } from '../container/annotated.js';
import { aContextScope } from '../container/context.js';
import { beanRules, type Options } from '../container/definition.js';
import type { BeanOptions, Factory, Inputs, InterceptorSource, KeysOf } from '../container/types.js';
import { aBoolean, anArray, check, checkOptions, type Rules } from '../core/checks.js';
import type { Dep, Injected } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, type Key, type ValueOf } from '../core/keys.js';
import { fieldValue, prepareEarly } from './instances.js';
import { checkPlace, note } from './members.js';
import { translate } from './translate.js';
import type {
  LifecycleAnnotation,
  MethodAnnotation,
  ObserverOptions,
  ScopeAnnotation,
  ScopeWithOptions,
} from './types.js';

type Annotation = (value: unknown, context: unknown) => void;

function classRules(): Rules {
  return { deps: anArray, ...beanRules };
}

function inScope(name: string, scope: string, options: unknown = {}): Annotation {
  checkOptions(options, classRules(), `@${name}`);
  return (_, context) => {
    const metadata = checkPlace(name, context, ['class']).metadata!;
    if (translators.has(metadata)) {
      throw new InvalidArgumentError(`@${name} is on a class that has a scope already.`, 'Keep one scope annotation.');
    }
    translators.set(metadata, (type, ...where) => translate(type, metadata, scope, options as Options, ...where));
  };
}

function scopeAnnotation(name: string, scope: string): ScopeAnnotation {
  const annotation = (first?: unknown, context?: unknown): unknown =>
    typeof first === 'function' ? inScope(name, scope)(first, context) : inScope(name, scope, first);
  return annotation as ScopeAnnotation;
}

/** Makes `register` add the class as a singleton. */
export const Singleton: ScopeAnnotation = /* @__PURE__ */ scopeAnnotation('Singleton', 'singleton');
/** Makes `register` add the class as a bean that is made at first use, and then shared. */
export const ApplicationScoped: ScopeAnnotation = /* @__PURE__ */ scopeAnnotation('ApplicationScoped', 'application');
/** Makes `register` add the class as a bean that is made at first use in each session. */
export const SessionScoped: ScopeAnnotation = /* @__PURE__ */ scopeAnnotation('SessionScoped', 'session');
/** Makes `register` add the class as a bean that is made at every use. */
export const Dependent: ScopeAnnotation = /* @__PURE__ */ scopeAnnotation('Dependent', 'dependent');

/** Makes `register` add the class as a bean that is made at first use in each context of the named scope. */
export const Scoped: ScopeWithOptions<[scope: string]> = (scope, options) => {
  if (typeof scope === 'function') checkPlace('Scoped', undefined, []);
  check(scope, aContextScope, 'The scope of @Scoped');
  return inScope('Scoped', scope, options);
};

/** Sets a field to a dep, before the constructor's body runs. The dep is declared, so it is validated and awaited. */
export function Inject<D extends Dep>(
  dep: D,
): <This, Field>(
  value: undefined,
  context: ClassFieldDecoratorContext<This, Field> &
    ([Injected<D>] extends [Field] ? unknown : { readonly 'cannot hold the dep': never }),
) => (this: This, initial: Field) => Field {
  return (_, context) => {
    const field = note('Inject', checkPlace('Inject', context, ['field']), { dep });
    return function (initial) {
      return fieldValue(this, field, initial) as typeof initial;
    };
  };
}

function checkMethod(name: string, context: unknown, allowStatic: boolean): DecoratorContext {
  const method = checkPlace(name, context, ['method'], allowStatic) as ClassMethodDecoratorContext;
  if (!method.static) method.addInitializer(prepareEarly);
  return method;
}

function lifecycleAnnotation(name: 'PostConstruct' | 'PreDestroy'): LifecycleAnnotation {
  const annotation: Annotation = (_, context) => void note(name, checkMethod(name, context, false), {});
  return ((...args: [] | [unknown, unknown]) =>
    args.length === 0 ? annotation : annotation(...args)) as LifecycleAnnotation;
}

/** Runs a method once the instance is made. The bean is pending while a promise from it is. */
export const PostConstruct: LifecycleAnnotation = /* @__PURE__ */ lifecycleAnnotation('PostConstruct');
/** Runs a method when the instance ends, before it is released. */
export const PreDestroy: LifecycleAnnotation = /* @__PURE__ */ lifecycleAnnotation('PreDestroy');

/** Adds interceptors to a class, or their `aroundInvoke` to one public method. */
export function Intercepted<T>(
  ...interceptors: InterceptorSource<NoInfer<T>>[]
): (
  target: (abstract new (...args: never) => T) | ((...args: never) => unknown),
  context: ClassDecoratorContext | ClassMethodDecoratorContext<T>,
) => void {
  return (_, place) => {
    const context = checkPlace('Intercepted', place, ['class', 'method']);
    if (context.kind === 'method' && context.private) {
      throw new InvalidArgumentError(
        `@Intercepted cannot be on ${String(context.name)}, as only calls from outside a bean are intercepted.`,
        'Put it on a public method.',
      );
    }
    note('Intercepted', context, { interceptors });
  };
}

/** Registers a method as the factory of `key`, in the `'dependent'` scope unless another is named. */
export function Produces<K extends Key, const Deps extends readonly Dep[] = [], const As extends readonly Key[] = []>(
  key: K,
  options: BeanOptions<ValueOf<K>, KeysOf<ValueOf<K>, As>> & { readonly scope?: string; readonly deps?: Deps } = {},
): MethodAnnotation<Factory<K, Inputs<K, Deps>>> {
  checkKey(key, 'The key of @Produces');
  const scope: Rules[string] = [
    "'singleton', 'application', 'dependent' or a scope that has contexts",
    (value) => value !== 'object' && (aContextScope[1](value) || keepingOf(value as string) !== 'scoped'),
  ];
  checkOptions(options, { scope, ...classRules() }, '@Produces');
  return (_, context) =>
    void note('Produces', checkMethod('Produces', context, true), { key, options: { ...options } });
}

function observer(
  name: string,
  kind: 'subscribe' | 'subscribeAsync',
  key: Key,
  options: object,
  rules: Rules,
): Annotation {
  checkKey(key, `The key of @${name}`);
  checkOptions(options, { ...rules, ifExists: aBoolean }, `@${name}`);
  return (_, context) =>
    void note('Observes', checkMethod(name, context, true), { key, kind, options: { ...options } });
}

/** Subscribes a method to an event, for as long as its class is registered. It runs inside `fire`. */
export function Observes<K extends Key>(
  key: K,
  options: EventOptions<ValueOf<K>> & ObserverOptions = {},
): MethodAnnotation<(event: ValueOf<K>) => unknown> {
  return observer('Observes', 'subscribe', key, options, eventRules);
}

/** As `Observes`, but the method runs after `fire` has returned. */
export function ObservesAsync<K extends Key>(
  key: K,
  options: AsyncEventOptions<ValueOf<K>> & ObserverOptions = {},
): MethodAnnotation<(event: ValueOf<K>) => unknown> {
  return observer('ObservesAsync', 'subscribeAsync', key, options, asyncEventRules);
}
