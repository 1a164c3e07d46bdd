// What decorators and `aroundConstruct` put around an instance.
import { NONE } from '../core/collections.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isObject } from '../core/keys.js';
import { claim } from '../instances/claims.js';
import { hasLifecycle, isPromise, OWN } from '../instances/hooks.js';
import { infoOf } from '../instances/info.js';
import type { InstanceRecord } from '../instances/record.js';
import { labelOf, type Bean } from '../registry/bean.js';
import { chainOf } from './chain.js';

/** The wrappers of one instance. */
export interface Wrapping {
  /** The instance at each stage of wrapping, outermost first, without the record's `value`. */
  readonly inner: unknown[];
  /** The decorator or interceptor that wrapped each of `inner`. */
  readonly wrappedBy: unknown[];
  /** Decorators that were added after it had been wrapped, but before it was ready. */
  addedSince: readonly ((instance: unknown) => unknown)[];
  /** The record's `value` behind `aroundInvoke`. */
  intercepted: object | undefined;
}

export function wrappingOf(record: InstanceRecord): Wrapping {
  return (record.wrapping ??= { inner: [], wrappedBy: [], addedSince: NONE, intercepted: undefined });
}

/** A wrapper may have a `then` of its own. With a `catch` too, where the instance has no `then`, it is a promise. */
function isPromiseFor(wrapper: unknown, instance: unknown): boolean {
  const hasThen = (value: unknown): value is object => isObject(value) && 'then' in value;
  return isPromise(wrapper) || (hasThen(wrapper) && 'catch' in wrapper && !hasThen(instance));
}

/** Checks what a decorator or interceptor gave back for `instance`. */
export function checkWrapper(wrapper: unknown, instance: unknown, bean: Bean, role: string): unknown {
  if (wrapper !== instance && ((wrapper === undefined && isObject(instance)) || isPromiseFor(wrapper, instance))) {
    throw new InvalidArgumentError(
      `${role} of ${labelOf(bean)} gave ${wrapper ? 'a promise' : 'nothing'}.`,
      'Return the instance, or a wrapper for it, at once. Asynchronous work belongs in postConstruct.',
    );
  }
  return wrapper;
}

/** Makes `wrapper` the record's value, and keeps the former one for its lifecycle methods. */
export function wrap(record: InstanceRecord, wrapper: unknown, by: unknown): void {
  if (wrapper === record.value) return;
  const wrapping = wrappingOf(record);
  wrapping.inner.unshift(record.value);
  wrapping.wrappedBy.unshift(by);
  wrapping.intercepted = undefined;
  record.value = wrapper;
  claim(record, wrapper);
  if (record.hooks === undefined && hasLifecycle(wrapper)) record.hooks = OWN;
}

/** Takes off the outermost wrappers for as long as their decorators are gone. */
export function unwrap(record: InstanceRecord): void {
  const { wrapping } = record;
  const isKept = (by: unknown): boolean => record.bean.wrappers.decorators.includes(by as never);
  if (!wrapping) return;
  wrapping.addedSince = wrapping.addedSince.filter(isKept);
  while (typeof wrapping.wrappedBy[0] === 'function' && !isKept(wrapping.wrappedBy[0])) {
    wrapping.wrappedBy.shift();
    wrapping.intercepted = undefined;
    record.value = wrapping.inner.shift();
  }
}

export function decorate(bean: Bean, decorator: (instance: unknown) => unknown, instance: unknown): unknown {
  return checkWrapper(decorator(instance), instance, bean, 'A decorator');
}

export function applyDecorators(record: InstanceRecord, decorators = record.bean.wrappers.decorators): undefined {
  for (const decorator of decorators) wrap(record, decorate(record.bean, decorator, record.value), decorator);
}

export function applyAroundConstruct(record: InstanceRecord): undefined {
  const { bean } = record;
  for (const interceptor of chainOf(bean)) {
    if (!interceptor.aroundConstruct) continue;
    const wrapper = interceptor.aroundConstruct(record.value, infoOf(bean));
    wrap(record, checkWrapper(wrapper, record.value, bean, 'aroundConstruct'), interceptor);
  }
}
