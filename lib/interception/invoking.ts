// Puts `aroundInvoke` in front of an instance.
import { LimitExceededError } from '../core/errors.js';
import { isObject, nameOf } from '../core/keys.js';
import { isNoProxy } from '../core/runtime.js';
import { claim } from '../instances/claims.js';
import { infoOf } from '../instances/info.js';
import type { InstanceRecord } from '../instances/record.js';
import { labelOf, type Bean } from '../registry/bean.js';
import type { Interceptor } from '../registry/types.js';
import { chainOf } from './chain.js';
import { standIn } from './stand-in.js';
import { wrappingOf } from './wrapping.js';

/** A stack that overflows with this many interceptors on it was filled by them, and not by a bean's own recursion. */
const SUSPECT_DEPTH = 50;

let depth = 0;
/** Set until the stack has unwound, so that an interceptor's `catch` or `finally` cannot start the loop again. */
let overflow: LimitExceededError | undefined;

function isStackOverflow(error: unknown): boolean {
  const { name, message } = Object(error) as Partial<Error>;
  // The second is Firefox's.
  return (name === 'RangeError' && message!.includes('stack size')) || name === 'InternalError';
}

/** Calls a hook. If it leads back to itself without end, the error says so. */
export function runGuarded(
  interceptor: Interceptor,
  hook: 'aroundGet' | 'aroundInvoke',
  input: unknown,
  bean: Bean,
): unknown {
  if (overflow !== undefined) throw overflow;
  depth++;
  try {
    return interceptor[hook]!(input as never, infoOf(bean));
  } catch (error) {
    if (depth < SUSPECT_DEPTH || !isStackOverflow(error)) throw error;
    throw (overflow = new LimitExceededError(
      `${hook} has called itself without end, at ${labelOf(bean)}.`,
      `An interceptor uses a bean that it applies to. Leave that bean out, as in interceptAll(interceptor, (bean) => bean.key !== ${nameOf(bean.key)}).`,
      [nameOf(bean.key)],
      { cause: error },
    ));
  } finally {
    if (--depth === 0) overflow = undefined;
  }
}

function isCloneable(value: object): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

/** Whether an object has no method to call, other than those of every object or array. A Proxy may have any. */
function isData(value: object): boolean {
  for (let level: object | null = value; level; level = Object.getPrototypeOf(level) as object | null) {
    // These two tests hold for the prototypes of another realm too, as under Jest.
    if (level !== value && (Object.hasOwn(level, 'isPrototypeOf') || Array.isArray(level))) break;
    for (const name of Reflect.ownKeys(level)) {
      const member = Object.getOwnPropertyDescriptor(level, name);
      if (name !== 'constructor' && (member?.get || typeof member?.value === 'function')) return false;
    }
  }
  return typeof value !== 'function' && (isNoProxy(value) ?? isCloneable(value));
}

function hasAroundInvoke(interceptor: Interceptor): boolean {
  return interceptor.aroundInvoke !== undefined;
}

/** The bean's own part of its chain, without the interceptors of `interceptAll`. */
function ownPart(bean: Bean, chain: readonly Interceptor[]): readonly Interceptor[] {
  return chain.slice(chain.length - bean.wrappers.interceptors.length);
}

/** The instance behind `aroundInvoke`, if any interceptor has it. */
export function intercepted(record: InstanceRecord, chain: readonly Interceptor[]): unknown {
  const { bean, value: target } = record;
  if (record.wrapping?.intercepted) return record.wrapping.intercepted;
  if (!isObject(target) || !chain.some(hasAroundInvoke)) return target;
  // A stand-in could not be cloned, and would have nothing to intercept.
  if (!ownPart(bean, chain).some(hasAroundInvoke) && isData(target)) return target;
  const proxy = (wrappingOf(record).intercepted = standIn(target, {
    target: () => target,
    sample: () => target,
    around(name, given, call) {
      const interceptors = name === undefined ? ownPart(bean, chainOf(bean)) : chainOf(bean);
      const method = name ?? 'call';
      const invoke = (position: number, args: unknown[]): unknown => {
        while (position < interceptors.length && !interceptors[position]!.aroundInvoke) position++;
        if (position === interceptors.length) return call(args);
        const proceed = (next = args): unknown => invoke(position + 1, next);
        return runGuarded(interceptors[position]!, 'aroundInvoke', { target, method, args, proceed }, bean);
      };
      return invoke(0, given);
    },
  }));
  claim(record, proxy);
  return proxy;
}
