import { isEager, labelOf } from '../beans/bean.js';
import { extrasOf, isSettled, liveCell } from '../beans/cell.js';
import type { Bean } from '../beans/model.js';
import { homeFor, obtain } from '../beans/resolve.js';
import { lookFrom } from '../beans/viewpoint.js';
import { addTargets, notifyReady, waitFor } from '../beans/waiting.js';
import { aDuration, oneQualifier, type Rules } from '../core/checks.js';
import { containerClosed, InvalidArgumentError } from '../core/errors.js';
import { DONE } from '../core/promises.js';
import type { Registry } from './registry.js';

export const allReadyRules: Rules = { timeout: aDuration };
export const whenReadyRules: Rules = { qualifier: oneQualifier, ...allReadyRules };

/** A dependent has no instance to wait for. */
export function isReady(registry: Registry, bean: Bean): boolean {
  if (bean.keeping === 'dependent') return true;
  const cell = liveCell(bean, registry.ambient.current());
  return cell !== undefined && isSettled(cell);
}

/** The singletons and objects that are not ready. */
export function unready(registry: Registry, beans = registry.beans()): Bean[] {
  return beans.filter((bean) => isEager(bean) && !bean.doomed && !bean.owner.registering && !isReady(registry, bean));
}

/** Starts the beans that have not been started, or that failed, and waits until all are ready. */
export function whenReady(registry: Registry, beans: readonly Bean[], timeout?: number, spent = 0): Promise<void> {
  return lookFrom({ site: registry, home: undefined, holder: undefined }, (context) => {
    const cells = beans.flatMap((bean) => (bean.keeping === 'dependent' ? [] : obtain(bean, context, undefined, true)));
    const targets = addTargets(new Map(), cells, true);
    return targets.size === 0 ? DONE : waitFor(targets, false, timeout, spent);
  });
}

/** Goes round again for the beans that were registered while it waited. */
export async function allReady(
  registry: Registry,
  timeout?: number,
  among = (): Bean[] => registry.beans(),
): Promise<void> {
  if (registry.closed) throw containerClosed(registry.name);
  const began = performance.now();
  for (let spent = 0, beans; (beans = unready(registry, among())).length > 0;) {
    await whenReady(registry, beans, timeout, spent);
    spent = performance.now() - began;
  }
}

export function signalReady(registry: Registry, bean: Bean): void {
  if (!bean.traits.signalsReady) {
    throw new InvalidArgumentError(
      `${labelOf(bean)} does not wait for a signal.`,
      'Register it with signalsReady: true.',
    );
  }
  const cell = bean.keeping === 'shared' ? bean.cell : homeFor(bean, registry.ambient.current()).find(bean);
  if (!cell) {
    throw new InvalidArgumentError(
      `${labelOf(bean)} has no instance to signal for.`,
      'Look it up first, which makes one.',
    );
  }
  extrasOf(cell).signalled = true;
  notifyReady(cell);
}
