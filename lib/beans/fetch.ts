import type { Need } from '../core/dependencies.js';
import { isCurrent, running } from './cell.js';
import type { Cell, Home, Site } from './model.js';
import { deliver, gather } from './resolve.js';
import { discard } from './teardown.js';
import { addTargets, waitFor } from './waiting.js';

/** What a need injects: at once if it is ready, and otherwise as a promise. */
export function fetchWhenReady(
  site: Site,
  need: Need,
  context: Home | undefined,
  args?: readonly unknown[],
  each?: (cell: Cell) => unknown,
): unknown {
  const cells = gather(site, need, context, args, true);
  const targets = addTargets(new Map(), cells, false);
  if (targets.size === 0) return deliver(need, cells, each);
  const asker = running.current;
  return waitFor(targets).then(
    () => {
      // Still on the asker's behalf, which may thereby be built on a layer.
      running.current = asker;
      try {
        if (!need.all || cells.every(isCurrent)) return site.ambient.run(context, () => deliver(need, cells, each));
        // One has ended while another was awaited.
        cells.forEach(discard);
        return site.ambient.run(context, () => fetchWhenReady(site, need, context, args, each));
      } finally {
        running.current = undefined;
      }
    },
    (error) => {
      cells.forEach(discard);
      throw error;
    },
  );
}
