// Puts `aroundInvoke` in front of an instance.
import { builtin } from '../core/async-context.js';
import { LimitExceededError } from '../core/errors.js';
import { isObject, nameOf } from '../core/keys.js';
import { chainOf, labelOf } from './bean.js';
import { extrasOf } from './cell.js';
import { claim } from './claims.js';
import { standIn } from './forwarding.js';
import { infoOf } from './info.js';
import type { Bean, Cell } from './model.js';
import type { Interceptor } from './types.js';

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

function isProxy(value: object): boolean {
  const types = builtin<{ isProxy(value: unknown): boolean }>('node:util/types');
  if (types) return types.isProxy(value);
  try {
    structuredClone(value);
    return false;
  } catch {
    return true;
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
  return typeof value !== 'function' && !isProxy(value);
}

function hasAroundInvoke(interceptor: Interceptor): boolean {
  return interceptor.aroundInvoke !== undefined;
}

/** The bean's own part of its chain, without the interceptors of `interceptAll`. */
function ownPart(bean: Bean, chain: readonly Interceptor[]): readonly Interceptor[] {
  return chain.slice(chain.length - bean.interceptors.length);
}

/** The instance behind `aroundInvoke`, if any interceptor has it. */
export function intercepted(cell: Cell, chain: readonly Interceptor[]): unknown {
  const { bean, value: target } = cell;
  if (cell.extras?.intercepted) return cell.extras.intercepted;
  if (!isObject(target) || !chain.some(hasAroundInvoke)) return target;
  // A stand-in could not be cloned, and would have nothing to intercept.
  if (!ownPart(bean, chain).some(hasAroundInvoke) && isData(target)) return target;
  const proxy = (extrasOf(cell).intercepted = standIn(target, {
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
  claim(cell, proxy);
  return proxy;
}
