import { unique } from '../core/collections.js';
import { ReadyTimeoutError } from '../core/errors.js';
import { bounded, unsettled, within } from '../core/promises.js';
import type { BusContainer } from './port.js';

/** Handlers that keep firing at each other may never let the timeout's timer run. */
const MAX_ROUNDS = 100;

/** Waits for the accepted deliveries to a container's subscribers, and for those that they cause in turn. */
export function drain(container: BusContainer): Promise<void> | undefined {
  const { deliveries } = container;
  if (deliveries.size === 0) return undefined;
  let timedOut = false;
  const giveUp = (): string => {
    const names = [...new Set(deliveries.values())];
    timedOut = true;
    deliveries.clear();
    return `A delivery of ${names.join(', ')}`;
  };
  const settled = async (): Promise<void> => {
    for (let round = 0; deliveries.size > 0; round++) {
      if (round === MAX_ROUNDS) throw unsettled(giveUp(), container);
      await Promise.allSettled(deliveries.keys());
      if (timedOut) return;
    }
  };
  return bounded(settled(), container, giveUp);
}

/** Waits until no container of the bus has a delivery queued or running. */
export async function idle(container: BusContainer, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout;
  const pending = (): [Promise<unknown>, string][] => container.family().flatMap(({ deliveries }) => [...deliveries]);
  const timedOut = (): Error =>
    new ReadyTimeoutError(
      `The bus is not idle after ${timeout} ms: ${unique(pending().map(([, name]) => name)).join(', ')} is being delivered.`,
      'Check that each handler settles, and that none awaits idle() itself.',
    );
  for (let round = pending(); round.length > 0; round = pending()) {
    // Handlers that keep firing at each other may never let a timer run.
    if (performance.now() > deadline) throw timedOut();
    await within(Promise.all(round.map(([delivery]) => delivery)), deadline - performance.now(), timedOut);
  }
}
