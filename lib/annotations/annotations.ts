import { asyncEventRules, eventRules } from '../bus/rules.js';
import type { AsyncEventOptions, EventInfo, EventOptions } from '../bus/types.js';
import type { DepRecord, Factory, Inputs, InterceptorSource } from '../container/types.js';
import { aContextScope, lifetimeOf } from '../contexts/scopes.js';
import { aBoolean, check, checkOptions, type Rules } from '../core/checks.js';
import { someDeps, type Dep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, type Key, type ValueOf } from '../core/keys.js';
import { beanRules } from '../registry/rules.js';
import { targetOf } from './dialects.js';
import { fieldValue, prepareEarly } from './instances.js';
import { hasScope, note, type Target } from './members.js';
import type {
  FieldAnnotation,
  InterceptedAnnotation,
  InterceptedType,
  LifecycleAnnotation,
  MethodAnnotation,
  ObserverOptions,
  ProducerOptions,
  RecordOption,
  RecordProducerAnnotation,
  ScopeAnnotation,
  ScopeWithOptions,
} from './types.js';

type Annotation = (...args: unknown[]) => void;

function classRules(): Rules {
  return { deps: someDeps, ...beanRules };
}

function inScope(name: string, scope: string, options: unknown = {}): Annotation {
  checkOptions(options, classRules(), `@${name}`);
  return (...args) => {
    const target = targetOf(name, args, ['class']);
    if (hasScope(target)) {
      throw new InvalidArgumentError(`@${name} is on a class that has a scope already.`, 'Keep one scope annotation.');
    }
    note('Scope', target, { scope, options: { ...(options as object) } });
  };
}

function scopeAnnotation(name: string, scope: string): ScopeAnnotation {
  const annotation = (...args: unknown[]): unknown =>
    typeof args[0] === 'function' ? inScope(name, scope)(...args) : inScope(name, scope, args[0]);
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
export const Scoped: ScopeWithOptions<[scope: string]> = (scope: string, options?: unknown): Annotation => {
  if (typeof scope === 'function') {
    throw new InvalidArgumentError('@Scoped lacks its parentheses.', "Name the scope, as in @Scoped('request').");
  }
  check(scope, aContextScope, 'The scope of @Scoped');
  return inScope('Scoped', scope, options);
};

/**
 * Sets a field to a dep: before the constructor's body runs or, under `experimentalDecorators`, just after. The dep is
 * declared, so it is validated and awaited.
 */
export function Inject<D extends Dep>(dep: D): FieldAnnotation<D> {
  const annotation = (...args: unknown[]): unknown => {
    const field = note('Inject', targetOf('Inject', args, ['field']), { dep });
    if (field.legacy) return undefined;
    return function (this: unknown, initial: unknown): unknown {
      return fieldValue(this, field, initial);
    };
  };
  return annotation as FieldAnnotation<D>;
}

function methodOf(name: string, args: readonly unknown[], allowStatic: boolean): Target {
  const method = targetOf(name, args, ['method'], allowStatic);
  if (!method.legacy && !method.isStatic) (args[1] as DecoratorContext).addInitializer(prepareEarly);
  return method;
}

function lifecycleAnnotation(name: 'PostConstruct' | 'PreDestroy'): LifecycleAnnotation {
  const annotation: Annotation = (...args) => void note(name, methodOf(name, args, false), {});
  return ((...args: unknown[]) => (args.length === 0 ? annotation : annotation(...args))) as LifecycleAnnotation;
}

/** Runs a method once the instance is made. The bean is pending while a promise from it is. */
export const PostConstruct: LifecycleAnnotation = /* @__PURE__ */ lifecycleAnnotation('PostConstruct');
/** Runs a method when the instance ends, before it is released. */
export const PreDestroy: LifecycleAnnotation = /* @__PURE__ */ lifecycleAnnotation('PreDestroy');

/** Adds interceptors to a class, or their `aroundInvoke` to one public method. */
export function Intercepted<T, Home = never>(
  ...interceptors: InterceptorSource<NoInfer<InterceptedType<T, Home>>>[]
): InterceptedAnnotation<T, Home> {
  return (...args: unknown[]) => {
    const target = targetOf('Intercepted', args, ['class', 'method']);
    if (target.access) {
      throw new InvalidArgumentError(
        `@Intercepted cannot be on ${String(target.name)}, as only calls from outside a bean are intercepted.`,
        'Put it on a public method.',
      );
    }
    note('Intercepted', target, { interceptors });
  };
}

/** Registers a method as the factory of `key`. It takes one object with the members of `deps`. */
export function Produces<K extends Key, const Deps extends DepRecord, const As extends readonly Key[] = []>(
  key: K,
  options: ProducerOptions<K, As> & RecordOption<Deps>,
): RecordProducerAnnotation<K, Deps>;
/** Registers a method as the factory of `key`, in the `'dependent'` scope unless another is named. */
export function Produces<K extends Key, const Deps extends readonly Dep[] = [], const As extends readonly Key[] = []>(
  key: K,
  options?: ProducerOptions<K, As> & { readonly deps?: Deps },
): MethodAnnotation<Factory<K, Inputs<K, Deps>>>;
export function Produces(key: Key, options: object = {}): Annotation {
  checkKey(key, 'The key of @Produces');
  const scope: Rules[string] = [
    "'singleton', 'application', 'dependent' or a scope that has contexts",
    (value) => value !== 'object' && (aContextScope[1](value) || lifetimeOf(value as string) !== 'scoped'),
  ];
  checkOptions(options, { scope, ...classRules() }, '@Produces');
  return (...args: unknown[]) =>
    void note('Produces', methodOf('Produces', args, true), { key, options: { ...options } });
}

function observer(
  name: string,
  method: 'subscribe' | 'subscribeAsync',
  key: Key,
  options: object,
  rules: Rules,
): Annotation {
  checkKey(key, `The key of @${name}`);
  checkOptions(options, { ...rules, ifExists: aBoolean }, `@${name}`);
  return (...args) => void note('Observes', methodOf(name, args, true), { key, method, options: { ...options } });
}

/** Subscribes a method to an event, for as long as its class is registered. It runs inside `fire`. */
export function Observes<K extends Key, const WithInfo extends boolean = false>(
  key: K,
  options: EventOptions<ValueOf<K>> & ObserverOptions & { readonly withInfo?: WithInfo } = {},
): MethodAnnotation<(event: ValueOf<K>, ...info: WithInfo extends true ? [EventInfo] : []) => unknown> {
  return observer('Observes', 'subscribe', key, options, eventRules);
}

/** As `Observes`, but the method runs after `fire` has returned. */
export function ObservesAsync<K extends Key, const WithInfo extends boolean = false>(
  key: K,
  options: AsyncEventOptions<ValueOf<K>> & ObserverOptions & { readonly withInfo?: WithInfo } = {},
): MethodAnnotation<(event: ValueOf<K>, ...info: WithInfo extends true ? [EventInfo] : []) => unknown> {
  return observer('ObservesAsync', 'subscribeAsync', key, options, asyncEventRules);
}
