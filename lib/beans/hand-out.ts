// The last stretch of every look-up and injection: from a ready cell to the value that the asker gets.
import { isObject } from '../core/keys.js';
import { chainOf } from './bean.js';
import { extrasOf, running } from './cell.js';
import { claim } from './claims.js';
import { creationFailure, pathFor } from './failures.js';
import { callMethod, standIn } from './forwarding.js';
import { infoOf } from './info.js';
import { checkWrapper } from './lifecycle.js';
import { READY, type Bean, type Cell, type Layer } from './model.js';
import type { Interceptor } from './types.js';

export function handOut(cell: Cell): unknown {
  const { bean } = cell;
  const chain = chainOf(bean);
  const layers = cell.extras?.layers;
  if (layers !== undefined) buildOn(layers);
  let { value } = cell;
  if (chain.length > 0) {
    value = intercepted(cell, chain);
    if (chain.some(hasAroundGet)) return aroundGet(cell, chain, value);
  }
  if (bean.cell === cell && layers === undefined && bean.chain !== undefined) {
    bean.warm = true;
    bean.value = value;
  }
  return value;
}

function hasAroundGet(interceptor: Interceptor): boolean {
  return interceptor.aroundGet !== undefined;
}

/** Marks the asker as built on the layers, so that popping one of them disposes it. */
export function buildOn(layers: Iterable<Layer>, asker = running.current): void {
  if (!asker || asker.state >= READY) return;
  const own = (extrasOf(asker).layers ??= new Set());
  for (const layer of layers) own.add(layer);
}

function aroundGet(cell: Cell, chain: readonly Interceptor[], value: unknown): unknown {
  const { bean } = cell;
  try {
    for (const interceptor of chain) {
      if (!interceptor.aroundGet) continue;
      value = checkWrapper(interceptor.aroundGet(value, infoOf(bean)), value, bean, 'aroundGet');
    }
    if (cell.managed && value !== cell.value) claim(cell, value);
    return value;
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}

/** The instance behind `aroundInvoke`, if any interceptor has it. */
function intercepted(cell: Cell, chain: readonly Interceptor[]): unknown {
  const { bean, value } = cell;
  if (cell.extras?.intercepted) return cell.extras.intercepted;
  if (!isObject(value) || !chain.some((interceptor) => interceptor.aroundInvoke !== undefined)) return value;
  const proxy = (extrasOf(cell).intercepted = standIn(value, {
    target: () => value,
    sample: () => value,
    call: (method, args) =>
      Reflect.get(value, method) === Reflect.get(Object.prototype, method)
        ? callMethod(value, method, args)
        : invoke(bean, chainOf(bean), 0, value, method, args),
  }));
  claim(cell, proxy);
  return proxy;
}

function invoke(
  bean: Bean,
  chain: readonly Interceptor[],
  position: number,
  target: object,
  method: string | symbol,
  args: unknown[],
): unknown {
  while (position < chain.length && !chain[position]!.aroundInvoke) position++;
  if (position === chain.length) return callMethod(target, method, args);
  const proceed = (next = args): unknown => invoke(bean, chain, position + 1, target, method, next);
  return chain[position]!.aroundInvoke!({ target, method, args, proceed }, infoOf(bean));
}
