// An instance's own lifecycle methods, and the wrappers that stand between it and its users.
import { InvalidArgumentError } from '../core/errors.js';
import { isObject } from '../core/keys.js';
import { ASYNC_DISPOSE, DISPOSE } from '../core/symbols.js';
import { labelOf, NONE } from './bean.js';
import { extrasOf } from './cell.js';
import { claim } from './claims.js';
import type { Bean, Cell } from './model.js';

export const LIFECYCLE_METHODS: readonly PropertyKey[] = ['onPostConstruct', 'onPreDestroy', ASYNC_DISPOSE, DISPOSE];

interface Living {
  onPostConstruct?: unknown;
  onPreDestroy?: unknown;
  [ASYNC_DISPOSE]?: unknown;
  [DISPOSE]?: unknown;
}

/** Asks with `in`, since some proxies throw on an unknown property and others answer to any. */
export function hasLifecycle(value: unknown): boolean {
  return (
    isObject(value) &&
    ('onPostConstruct' in value || 'onPreDestroy' in value || ASYNC_DISPOSE in value || DISPOSE in value)
  );
}

export function hasPostConstruct(instance: Living): boolean {
  return instance.onPostConstruct !== undefined;
}

/** A native promise, of this realm or another. Any other object with a `then` is an ordinary value. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return (
    isObject(value) &&
    'then' in value &&
    (value instanceof Promise || Object.prototype.toString.call(value) === '[object Promise]')
  );
}

export const NO_METHOD = Symbol();

type Caller = (target: Living) => unknown;

// One function a method, so that each property access has a fixed name and stays fast.
export const callPostConstruct: Caller = (it) =>
  typeof it.onPostConstruct === 'function' ? it.onPostConstruct() : NO_METHOD;
export const callPreDestroy: Caller = (it) => (typeof it.onPreDestroy === 'function' ? it.onPreDestroy() : NO_METHOD);
export const callDisposer: Caller = (it) => {
  const disposer = it[ASYNC_DISPOSE] ?? it[DISPOSE];
  return typeof disposer === 'function' ? disposer.call(it) : NO_METHOD;
};

/** Calls a lifecycle method on the outermost wrapper that has it. */
export function callOutermost(cell: Cell, call: Caller): unknown {
  if (!cell.managed) return undefined;
  if (cell.extras === undefined) return call(cell.value as Living);
  const { inner = NONE, lender } = cell.extras;
  for (const wrapper of [cell.value, ...inner] as Living[]) {
    const result = hasLifecycle(wrapper) ? call(lender ? withoutInherited(wrapper, lender) : wrapper) : NO_METHOD;
    if (result !== NO_METHOD) return result;
  }
  return NO_METHOD;
}

/** The lifecycle methods of `heir`, other than those that it has from another bean's instance. */
function withoutInherited(heir: Living, lender: object): Living {
  const methods = LIFECYCLE_METHODS.map((name) => {
    const method: unknown = Reflect.get(heir, name);
    return [name, typeof method === 'function' && method !== Reflect.get(lender, name) ? method.bind(heir) : undefined];
  });
  return Object.fromEntries(methods) as Living;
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

/** Makes `wrapper` the cell's value, and keeps the former one for its lifecycle methods. */
export function wrap(cell: Cell, wrapper: unknown, by: unknown): void {
  if (wrapper === cell.value) return;
  const extras = extrasOf(cell);
  (extras.inner ??= []).unshift(cell.value);
  (extras.wrappedBy ??= []).unshift(by);
  extras.intercepted = undefined;
  cell.value = wrapper;
  claim(cell, wrapper);
  if (!extras.borrowed) cell.managed ||= hasLifecycle(wrapper);
}

/** Takes off the outermost wrappers for as long as their decorators are gone. */
export function unwrap(cell: Cell): void {
  const { extras, bean } = cell;
  while (typeof extras?.wrappedBy?.[0] === 'function' && !bean.decorators.includes(extras.wrappedBy[0] as never)) {
    extras.wrappedBy.shift();
    extras.intercepted = undefined;
    cell.value = extras.inner!.shift();
  }
}

export function decorate(bean: Bean, decorator: (instance: unknown) => unknown, instance: unknown): unknown {
  return checkWrapper(decorator(instance), instance, bean, 'A decorator');
}
