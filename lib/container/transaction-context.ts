// What `beanbus/transactions` needs beyond the public API: a context that holds events, and the way to the nearest one.
import type { Transactions } from '../bus/event-hub.js';
import { Outcomes } from '../bus/outcomes.js';
import type { TransactionPhase } from '../bus/types.js';
import { ContextState, OPEN } from '../contexts/context-state.js';
import type { CurrentContext } from '../contexts/current-context.js';
import { containerClosed } from '../core/errors.js';
import { captureAsyncContext } from '../core/runtime.js';
import type { ContainerState } from '../registry/container-state.js';
import { announceOpening } from './context.js';

/** One transaction, which keeps deliveries until its end. */
export interface EventHolder {
  /** `release` makes the delivery, and rejects with its failure. */
  hold(phase: TransactionPhase, release: () => Promise<unknown>): void;
}

const holders = /* @__PURE__ */ new WeakMap<ContextState, EventHolder>();

/** The nearest transaction's context, from `context` outwards, even if that has ended. */
function nearest(context: ContextState | undefined): ContextState | undefined {
  while (context && !holders.has(context)) context = context.parent;
  return context;
}

export function currentHolder({ currentContext }: ContainerState): EventHolder | undefined {
  const context = nearest(currentContext.get());
  return context && holders.get(context);
}

/** Stands for `parent`, with a transaction that began elsewhere. No bean has its scope, so it needs no ending. */
class Visit extends ContextState {
  override get ended(): boolean {
    return this.parent?.ended ?? false;
  }
}

function outside(context: ContextState | undefined): ContextState | undefined {
  for (let transaction; (transaction = nearest(context));) context = transaction.parent;
  return context;
}

/** A request may end while its transaction commits, and its session's observers must still hear. */
function surviving(context: ContextState | undefined): ContextState | undefined {
  while (context?.ended) context = context.parent;
  return context;
}

function transactionsOf(currentContext: CurrentContext): Transactions {
  return {
    outside,
    carry(context) {
      const transaction = nearest(currentContext.get());
      if (!transaction || transaction === nearest(context)) return context;
      const visit = new Visit(transaction.contexts, '', undefined, context);
      holders.set(visit, holders.get(transaction)!);
      return visit;
    },
    hold(phase, send) {
      const transaction = nearest(currentContext.get());
      if (!transaction) return false;
      const firer = captureAsyncContext();
      const release = (): Promise<unknown> => {
        const context = phase === 'beforeCommit' ? transaction : surviving(outside(transaction));
        return new Outcomes().gather((into) => currentContext.run(context, send, into));
      };
      holders.get(transaction)!.hold(phase, () => firer.runInAsyncScope(release, undefined));
      return true;
    },
  };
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
  holders.set(context, holder);
  events.transactions ??= transactionsOf(container.currentContext);
  announceOpening(container, context);
  return context;
}
