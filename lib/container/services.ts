// What the folders below `container/` need from those above them.
import { ContextEnding } from '../bus/context-events.js';
import { homeOf, OPEN, type ContextState } from '../contexts/context-state.js';
import { bounded, onFailure } from '../core/promises.js';
import { createFactory } from '../factories/create-factory.js';
import type { ContainerState, Services } from '../registry/container-state.js';
import { announceContext } from './announcements.js';
import { handleOf, openContext } from './context.js';

function announceEnd(container: ContainerState, contexts: readonly ContextState[]): Promise<void> | undefined {
  const waits = contexts.flatMap((context) => {
    // Marked first, since a handler may end the context again.
    if (!announced.has(context))
      announced
        .set(context, undefined)
        .set(context, announceContext(container, ContextEnding, context, handleOf(container, context)));
    return announced.get(context) ?? [];
  });
  if (waits.length === 0) return undefined;
  const heard = bounded(Promise.all(waits), container, () => 'A subscriber of ContextEnding');
  return onFailure(heard, container.report);
}

/** The contexts whose end has been announced, each with the promise of its handlers. */
const announced = new WeakMap<ContextState, Promise<unknown> | undefined>();

async function runInNewContext(
  container: ContainerState,
  scope: string,
  firer: ContextState | undefined,
  work: () => unknown,
): Promise<unknown> {
  const session = scope === 'session' ? undefined : homeOf('session', firer);
  const context = openContext(container, session?.phase === OPEN && !session.ended ? session : undefined, scope);
  try {
    return await context.run(work);
  } finally {
    // The handler's own outcome stands, or a failure to end would have it run again.
    await onFailure(context.destroy(), container.report);
  }
}

export const services: Services = {
  createFactory,
  announceEnd,
  runInNewContext,
  observeContexts: ({ root }: ContainerState, home) => root.contexts.observe(home),
};
