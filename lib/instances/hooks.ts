// An instance's own lifecycle methods.
import { NONE } from '../core/collections.js';
import { isObject } from '../core/keys.js';
import { ASYNC_DISPOSE, DISPOSE } from '../core/symbols.js';
import type { InstanceRecord } from './record.js';

export const LIFECYCLE_METHODS: readonly PropertyKey[] = ['onPostConstruct', 'onPreDestroy', ASYNC_DISPOSE, DISPOSE];

/** Which of an instance's lifecycle methods are the container's to call. A record without this calls none. */
export interface Hooks {
  /** It ran its `onPostConstruct` as a dependent, before its caller passed it on. */
  readonly started?: boolean;
  /** The instance of another bean. The methods that this one inherits from it are left out. */
  readonly lender?: object;
}

/** All of them. */
export const OWN: Hooks = {};
/** None, not even a wrapper's: the factory passed on another bean's instance. */
export const BORROWED: Hooks = {};

interface Living {
  readonly then?: unknown;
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

/** A quicker test that the value has no lifecycle method and is no promise. Unlike `in`, it runs a Proxy's `get` trap. */
export function readsAsInert(value: unknown): boolean {
  const it = value as Living;
  try {
    return (it.onPostConstruct ?? it.onPreDestroy ?? it[ASYNC_DISPOSE] ?? it[DISPOSE] ?? it.then) === undefined;
  } catch {
    return false;
  }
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

/** The instance as it was made, under its wrappers. */
export function innermost({ wrapping, value }: InstanceRecord): unknown {
  return wrapping?.inner.at(-1) ?? value;
}

/** Calls a lifecycle method on the outermost wrapper that has it. */
export function callOutermost(record: InstanceRecord, call: Caller): unknown {
  const { hooks } = record;
  if (hooks === OWN && record.wrapping === undefined) return call(record.value as Living);
  return hooks === undefined || hooks === BORROWED ? NO_METHOD : callThroughWrappers(record, hooks, call);
}

function callThroughWrappers({ value, wrapping }: InstanceRecord, { lender }: Hooks, call: Caller): unknown {
  for (const wrapper of [value, ...(wrapping?.inner ?? NONE)] as Living[]) {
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
