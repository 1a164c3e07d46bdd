import type { Outcomes } from '../bus/event-hub.js';
import { outsideConstruction } from '../core/construction.js';
import { acrossCopies } from '../core/copies.js';
import type { Registry } from './registry.js';

/** The event that `start()` fires once every singleton is ready. */
export class Startup {
  /** Keeps the compiler from taking any other object for one. */
  declare protected readonly startup: never;
}

/** The event that `close()` fires while the beans are still alive. */
export class Shutdown {
  /** Keeps the compiler from taking any other object for one. */
  declare protected readonly shutdown: never;
}

// Every copy of beanbus uses the first one's classes, so that a subscriber matches whichever copy it imported from.
// @ts-expect-error: a class's binding can be assigned to
[Startup, Shutdown] = acrossCopies('announcements', [Startup, Shutdown]);

/** Fires to the subscribers of some containers only. A child's start or end is not its parent's. */
export function announce(registry: Registry, type: typeof Startup | typeof Shutdown, stations: Registry[]): Outcomes {
  const { ambient, family } = registry;
  const outcomes: Outcomes = { errors: [], deliveries: [] };
  if (stations.length === 0) return outcomes;
  const audience = new Set<unknown>(stations);
  const everyone = family.events.planIn(ambient.defaultSession, type, undefined);
  const plan = everyone.filter(({ port }) => audience.has(port.station));
  outsideConstruction(() => ambient.run(undefined, () => family.events.deliver(plan, type, new type(), outcomes)));
  return outcomes;
}
