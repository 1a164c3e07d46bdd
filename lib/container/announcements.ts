import { Outcomes } from '../bus/outcomes.js';
import type { Port } from '../bus/port.js';
import { inDeliveryOrder } from '../bus/subscriber-table.js';
import type { Subscriber } from '../bus/subscriber.js';
import type { ContextState } from '../contexts/context-state.js';
import { NONE } from '../core/collections.js';
import { acrossCopies } from '../core/copies.js';
import { ANY, label, type Key } from '../core/keys.js';
import { onFailure } from '../core/promises.js';
import type { ContainerState } from '../registry/container-state.js';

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
export function announce(
  container: ContainerState,
  type: typeof Startup | typeof Shutdown,
  containers: ContainerState[],
  outcomes = new Outcomes(),
): Outcomes {
  const { currentContext, root } = container;
  const hears = ({ key, options: { qualifier }, port: { home } }: Subscriber): boolean =>
    (key === type || key === Object) &&
    (qualifier === undefined || qualifier === ANY) &&
    (!home || home === currentContext.defaultSession);
  const plan = inDeliveryOrder(containers.flatMap(({ subscribers }) => [...subscribers].filter(hears)));
  if (containers.length === 0) return outcomes;
  try {
    root.events.fireIn(undefined, portOf(container), type, undefined, new type(), outcomes, plan);
  } catch (error) {
    outcomes.errors.push(error);
  }
  return outcomes;
}

function portOf(container: ContainerState): Port {
  return { container, cleanups: NONE, home: undefined, context: undefined };
}

/** Fires `ContextOpened` or `ContextEnding`. Gives the promise of its deliveries, if any is not done. It never rejects. */
export function announceContext(
  container: ContainerState,
  key: Key,
  context: ContextState,
  handle: unknown,
): Promise<unknown> | undefined {
  const outcomes = new Outcomes();
  const sent = outcomes.gather(() =>
    container.root.events.fireIn(context, portOf(container), key, context.scope, handle, outcomes),
  );
  const reported = onFailure(sent, (error) =>
    container.report(error, `A subscriber of ${label(key, context.scope)} failed:`),
  );
  return outcomes.isDone ? undefined : reported;
}
