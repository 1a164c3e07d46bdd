// The last stretch of every look-up and injection: from a ready cell to the value that the asker gets.
import { chainOf } from './bean.js';
import { extrasOf, running } from './cell.js';
import { claim } from './claims.js';
import { creationFailure, pathFor } from './failures.js';
import { intercepted, runGuarded } from './invoking.js';
import { checkWrapper } from './lifecycle.js';
import { READY, type Cell, type Layer } from './model.js';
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
      value = checkWrapper(runGuarded(interceptor, 'aroundGet', value, bean), value, bean, 'aroundGet');
    }
    if (cell.managed && value !== cell.value) claim(cell, value);
    return value;
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}
