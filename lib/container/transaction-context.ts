// What `beanbus/transactions` needs beyond the public API: a context that holds events, and the way to the nearest one.
import type { EventHolder } from '../bus/event-hub.js';
import { ContextState, OPEN } from '../contexts/context-state.js';
import { containerClosed } from '../core/errors.js';
import type { ContainerState } from '../registry/container-state.js';
import { announceOpening } from './context.js';

/** The holder of the nearest transaction around the running code, even if that has ended. */
export function currentHolder({ root, currentContext }: ContainerState): EventHolder | undefined {
  for (let context = currentContext.get(); context; context = context.parent) {
    const holder = root.events.holds?.get(context);
    if (holder) return holder;
  }
  return undefined;
}

/**
 * Opens a transaction's context within the current one, and so to end with it. One that is ending already, whose hooks
 * may be what is calling, only encloses it. One that has ended does neither.
 */
export function openTransactionContext(container: ContainerState, holder: EventHolder): ContextState {
  const { contexts, events } = container.root;
  const around = container.currentContext.get();
  if (container.closed) throw containerClosed(container.name);
  const parent = around?.ended ? undefined : around;
  const context =
    parent && parent.phase !== OPEN
      ? new ContextState(contexts, 'transaction', undefined, parent)
      : contexts.open('transaction', parent, undefined);
  (events.holds ??= new WeakMap()).set(context, holder);
  announceOpening(container, context);
  return context;
}
