// Ending an instance that is still being made.
import { Cleanups } from '../core/cleanups.js';
import { NONE } from '../core/collections.js';
import { outsideConstruction } from '../core/construction.js';
import { deferred } from '../core/promises.js';
import { interrupted } from '../instances/failures.js';
import { withdraw } from '../instances/lists.js';
import { ownedBy } from '../instances/ownership.js';
import { isLive, READY, type InstanceRecord } from '../instances/record.js';
import { notifyFailed, waitingOf } from '../instances/waiting.js';

export interface Cancellation {
  readonly reason: Error;
  /** Settles when the construction has, either way. */
  readonly finished: Promise<void>;
  readonly finish: () => void;
}

/** The errors that only say that a construction was cancelled. */
const cancellations = new WeakSet<object>();

export function asCancellation(reason: Error): Error {
  cancellations.add(reason);
  return reason;
}

/** What stops the instance's signal and subscriptions. */
export function cleanupsOf(record: InstanceRecord): Cleanups {
  const cleanups = (record.cleanups ??= new Cleanups());
  cleanups.ended ||= !isLive(record);
  return cleanups;
}

/** Aborts the instance's signal and closes its subscriptions. */
export function silence({ bean: { container }, context, cleanups }: InstanceRecord): void {
  if (cleanups) outsideConstruction(() => container.currentContext.run(context, () => cleanups.end(container.report)));
}

/** Gives up on an instance that is being made. Its factory is left to finish, so that the result can be released. */
export function cancel(record: InstanceRecord): Cancellation {
  const waiting = waitingOf(record);
  if (waiting.cancellation) return waiting.cancellation;
  const reason = asCancellation(interrupted(record));
  const [finished, finish] = deferred();
  waiting.cancellation = { reason, finished, finish };
  withdraw(record);
  notifyFailed(record, reason);
  for (const wait of waiting.waits ?? NONE) if (wait.declared) wait.reject(reason);
  for (const owned of ownedBy(record)) if (owned.state < READY) cancel(owned);
  silence(record);
  return waiting.cancellation;
}

export function checkNotCancelled({ waiting }: InstanceRecord): void {
  if (waiting?.cancellation) throw waiting.cancellation.reason;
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
