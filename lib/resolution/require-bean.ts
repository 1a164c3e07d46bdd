import { qualifierOf } from '../core/checks.js';
import { checkKey, type Key, type QualifierOptions } from '../core/keys.js';
import { notFound } from '../instances/failures.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';

/** The visible bean, which must be registered. `call` names the method that asks. */
export function requireBean(
  container: ContainerState,
  key: Key,
  options: QualifierOptions | undefined,
  call: string,
): Bean {
  const qualifier = qualifierOf(options, call);
  checkKey(key, `The key of ${call}`);
  const bean = container.find(key, qualifier);
  if (!bean || bean.destroyed) throw notFound(container, key, qualifier);
  return bean;
}
