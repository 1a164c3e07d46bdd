// The last stretch of every look-up and injection: from a ready record to the value that the asker gets.
import { isObject } from '../core/keys.js';
import { buildOn } from '../instances/built-on.js';
import { claim } from '../instances/claims.js';
import { creationFailure } from '../instances/failures.js';
import type { InstanceRecord } from '../instances/record.js';
import { currentRecord, pathFor } from '../instances/running.js';
import { chainOf } from '../interception/chain.js';
import { intercepted, runGuarded } from '../interception/invoking.js';
import { checkWrapper } from '../interception/wrapping.js';
import type { Interceptor } from '../registry/types.js';

export function handOut(record: InstanceRecord): unknown {
  const { bean, layers } = record;
  const chain = bean.chain ?? chainOf(bean);
  if (layers !== undefined) buildOn(layers, currentRecord());
  let { value } = record;
  if (chain.length > 0) {
    value = intercepted(record, chain);
    if (chain.some(hasAroundGet)) return aroundGet(record, chain, value);
  }
  if (bean.instances.current === record && layers === undefined && bean.chain !== undefined) bean.value = value;
  return value;
}

/** The instance behind each wrapper that an `aroundGet` has given, for `beanOf`. */
export const handedOut = new WeakMap<object, unknown>();

function hasAroundGet(interceptor: Interceptor): boolean {
  return interceptor.aroundGet !== undefined;
}

function aroundGet(record: InstanceRecord, chain: readonly Interceptor[], value: unknown): unknown {
  const { bean } = record;
  try {
    for (const interceptor of chain) {
      if (!interceptor.aroundGet) continue;
      value = checkWrapper(runGuarded(interceptor, 'aroundGet', value, bean), value, bean, 'aroundGet');
    }
    if (value === record.value || !isObject(value)) return value;
    if (record.hooks) claim(record, value);
    if (bean.lifetime !== 'dependent') handedOut.set(value, record.value);
    return value;
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}
