import { outsideConstruction } from '../core/construction.js';
import { Lifetime } from '../core/lifetime.js';
import { NONE } from './bean.js';
import { extrasOf, withdraw } from './cell.js';
import { interrupted } from './failures.js';
import { READY, type Cancellation, type Cell } from './model.js';
import { notifyFailed } from './waiting.js';

/** The errors that only say that a construction was cancelled. */
const cancellations = new WeakSet<object>();

export function asCancellation(reason: Error): Error {
  cancellations.add(reason);
  return reason;
}

/** The lifetime of a cell's signal and subscriptions. */
export function lifetimeOf(cell: Cell): Lifetime {
  const extras = extrasOf(cell);
  extras.lifetime ??= new Lifetime();
  extras.lifetime.ended ||= cell.state > READY || extras.cancellation !== undefined;
  return extras.lifetime;
}

/** Aborts the cell's signal and closes its subscriptions. */
export function silence({ bean: { site }, context, extras }: Cell): void {
  const lifetime = extras?.lifetime;
  if (lifetime) outsideConstruction(() => site.ambient.run(context, () => lifetime.end((error) => site.report(error))));
}

/** Gives up on a cell that is being made. Its factory is left to finish, so that the result can be released. */
export function cancel(cell: Cell): Cancellation {
  const extras = extrasOf(cell);
  if (extras.cancellation) return extras.cancellation;
  const reason = asCancellation(interrupted(cell));
  let finish!: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  extras.cancellation = { reason, finished, finish };
  withdraw(cell);
  notifyFailed(cell, reason);
  for (const wait of extras.waits ?? NONE) if (wait.declared) wait.reject(reason);
  for (const owned of extras.owned ?? NONE) if (owned.state < READY) cancel(owned);
  silence(cell);
  return extras.cancellation;
}

/** Whether a cancelled construction failed only because it was cancelled, which is nothing to report. */
export function isEchoOfCancellation(error: unknown): boolean {
  const { name, code, cause } = Object(error) as { name?: unknown; code?: unknown; cause?: object };
  return (
    cancellations.has(error as object) ||
    cancellations.has(cause!) ||
    name === 'AbortError' ||
    code === 'CONTAINER_CLOSED' ||
    code === 'CONTEXT_NOT_ACTIVE'
  );
}
