import type { AllReadyOptions } from '../container/types.js';
import { aBoolean, aDuration, oneQualifier, type Rules } from '../core/checks.js';
import { containerClosed, InvalidArgumentError } from '../core/errors.js';
import { DONE } from '../core/promises.js';
import { findIn, liveRecord } from '../instances/lists.js';
import { isSettled } from '../instances/record.js';
import { addTargets, notifyReady, waitFor, waitingOf } from '../instances/waiting.js';
import { labelOf, type Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { homeFor, obtain } from './resolve.js';
import { lookFrom, viewpoint } from './viewpoint.js';

export const allReadyRules: Rules = { timeout: aDuration, ignorePending: aBoolean };
export const whenReadyRules: Rules = { qualifier: oneQualifier, timeout: aDuration };

/** A dependent has no instance to wait for. */
export function isReady(container: ContainerState, bean: Bean): boolean {
  if (bean.lifetime === 'dependent') return true;
  const record = liveRecord(bean, container.currentContext.get());
  return record !== undefined && isSettled(record);
}

/** The beans that `allReady` and `isAllReady` look at. */
export function counted(container: ContainerState, options: AllReadyOptions | undefined): Bean[] {
  return container.beans().filter((bean) => !options?.ignorePending || bean.options.signalsReady);
}

/** The singletons and objects that are not ready. */
export function unready(container: ContainerState, beans = container.beans()): Bean[] {
  return beans.filter(
    (bean) => bean.isEager && !bean.destroyed && !bean.registrar.registering && !isReady(container, bean),
  );
}

/** Starts the beans that have not been started, or that failed, and waits until all are ready. */
export function whenReady(
  container: ContainerState,
  beans: readonly Bean[],
  timeout?: number,
  spent = 0,
): Promise<void> {
  return lookFrom(viewpoint(container), (context) => {
    const records = beans.flatMap((bean) => (bean.lifetime === 'dependent' ? [] : obtain(bean, context)));
    const targets = addTargets(new Map(), records, true);
    return targets.size === 0 ? DONE : waitFor(targets, false, timeout, spent);
  });
}

/** Goes round again for the beans that were registered while it waited. */
export async function allReady(
  container: ContainerState,
  timeout?: number,
  among = (): Bean[] => container.beans(),
): Promise<void> {
  if (container.closed) throw containerClosed(container.name);
  const began = performance.now();
  for (let spent = 0, beans; (beans = unready(container, among())).length > 0;) {
    await whenReady(container, beans, timeout, spent);
    spent = performance.now() - began;
  }
}

export function signalReady(container: ContainerState, bean: Bean): void {
  if (!bean.options.signalsReady) {
    throw new InvalidArgumentError(
      `${labelOf(bean)} does not wait for a signal.`,
      'Register it with signalsReady: true.',
    );
  }
  const record =
    bean.lifetime === 'shared' ? bean.instances.current : findIn(homeFor(bean, container.currentContext.get()), bean);
  if (!record) {
    throw new InvalidArgumentError(
      `${labelOf(bean)} has no instance to signal for.`,
      'Look it up first, which makes one.',
    );
  }
  waitingOf(record).signalled = true;
  notifyReady(record);
}
