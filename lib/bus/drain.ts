import { bounded, unsettled } from '../core/promises.js';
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
