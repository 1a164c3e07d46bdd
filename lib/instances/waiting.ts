// Who waits for which pending instance. Cycles that span an `await` are found here.
import { Alarm } from '../core/alarm.js';
import { BeanNotReadyError } from '../core/bean-errors.js';
import { NONE } from '../core/collections.js';
import { ReadyTimeoutError } from '../core/errors.js';
import { nameOf } from '../core/keys.js';
import type { Cancellation } from '../lifecycle/cancel.js';
import { labelOf } from '../registry/bean.js';
import { circular } from './failures.js';
import { isSettled, READY, type InstanceRecord } from './record.js';
import { currentRecord, pathFor, pathTo } from './running.js';

/** The waiting of one instance, and for it. Most instances are ready at once, and have no such record. */
export interface Waiting {
  /** Its construction has waited for a promise. */
  suspended?: boolean;
  /** The waits for it, and its own waits for others. */
  waiters?: Set<Wait>;
  waits?: Set<Wait>;
  signalled?: boolean;
  /** Set by `instrument`: hears each time that its construction has gone on after a wait, and what that threw. */
  onResumed?: (failure?: unknown) => void;
  /** Set if it was ended while being made. */
  cancellation?: Cancellation;
  /** It failed while dependents that it had asked for were still being made. */
  outlived?: boolean;
  /** Other endings that wait for its end. */
  onEnded?: (() => void)[];
}

export function waitingOf(record: InstanceRecord): Waiting {
  return (record.waiting ??= {});
}

/** One caller's wait for some records. */
export interface Wait {
  /** Those that it still waits for. */
  readonly targets: Targets;
  /** It is for declared deps, so nothing of the user's has started yet. */
  readonly declared: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

/** The records to wait for, each with whether its `signalReady` is awaited too. */
export type Targets = Map<InstanceRecord, boolean>;

export function addTargets(targets: Targets, records: readonly InstanceRecord[], untilSignalled: boolean): Targets {
  for (const record of records) {
    if (untilSignalled ? isSettled(record) : record.state >= READY) continue;
    targets.set(record, untilSignalled || targets.get(record) === true);
  }
  return targets;
}

function awaitedBy(record: InstanceRecord): InstanceRecord[] {
  return record.state < READY ? [...(record.waiting?.waits ?? NONE)].flatMap((wait) => [...wait.targets.keys()]) : [];
}

function isOnPath(record: InstanceRecord): boolean {
  for (let asker = currentRecord(); asker; asker = asker.parent) if (asker === record) return true;
  return false;
}

/** Throws if the pending `record` waits, directly or not, for a construction that is asking for it. */
export function checkNotWaitingForCaller(record: InstanceRecord): void {
  const askers = new Set<InstanceRecord>();
  // The askers above one that was suspended are no longer on the call stack: their own waits tell if they are held up.
  for (let asker = currentRecord(); asker && asker.state < READY; asker = asker.parent) {
    askers.add(asker);
    if (asker.waiting?.suspended) break;
  }
  // Usually nothing waits for the askers, and the search would be in vain.
  if (![...askers].some((asker) => asker === record || asker.waiting?.waiters?.size)) return;
  const reachedFrom = new Map<InstanceRecord, InstanceRecord | undefined>([[record, undefined]]);
  for (const [reached] of reachedFrom) {
    if (askers.has(reached)) {
      const loop = [];
      for (let step: InstanceRecord | undefined = reached; step; step = reachedFrom.get(step)) loop.unshift(step);
      const closing = loop.findIndex(isOnPath);
      throw circular([...pathTo(currentRecord()), ...loop.slice(0, closing + 1).map(({ bean }) => nameOf(bean.key))]);
    }
    for (const next of awaitedBy(reached)) if (!reachedFrom.has(next)) reachedFrom.set(next, reached);
  }
}

/** Resolves when every target is ready, and rejects as soon as one fails. */
export function waitFor(targets: Targets, declared = false, timeout = Infinity, spent = 0): Promise<void> {
  const asker = currentRecord();
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      alarm.stop();
      asker?.waiting!.waits!.delete(wait);
      for (const record of targets.keys()) record.waiting!.waiters!.delete(wait);
    };
    const wait: Wait = {
      targets,
      declared,
      resolve: () => (leave(), resolve()),
      reject: (error) => (leave(), reject(error)),
    };
    const alarm = new Alarm(Math.max(timeout - spent, 0), () => wait.reject(timedOut(targets, timeout)));
    if (asker) (waitingOf(asker).waits ??= new Set()).add(wait);
    for (const record of targets.keys()) (waitingOf(record).waiters ??= new Set()).add(wait);
    // Starting a later target can have ended an earlier one.
    for (const record of targets.keys()) {
      if (record.waiting!.cancellation) return wait.reject(record.waiting!.cancellation.reason);
      notifyReady(record);
    }
    if (targets.size === 0) wait.resolve();
  });
}

/** Releases the waits that the record now satisfies. */
export function notifyReady(record: InstanceRecord): void {
  const waiters = record.waiting?.waiters;
  if (waiters === undefined || record.state < READY) return;
  for (const wait of waiters) {
    if (wait.targets.get(record) && record.state === READY && !isSettled(record)) continue;
    waiters.delete(wait);
    wait.targets.delete(record);
    if (wait.targets.size === 0) wait.resolve();
  }
}

/** Rejects the waits for the record, and says whether there were any. */
export function notifyFailed(record: InstanceRecord, error: unknown): boolean {
  const waiters = [...(record.waiting?.waiters ?? NONE)];
  for (const wait of waiters) wait.reject(error);
  return waiters.length > 0;
}

function whyPending(record: InstanceRecord): string {
  const awaited = awaitedBy(record).map(({ bean }) => labelOf(bean));
  if (awaited.length > 0) return `waits for ${awaited.join(', ')}`;
  return record.state === READY ? 'waits for signalReady' : 'is still being made';
}

/** One line for each of the records and for all that they wait for. */
export function describePending(records: Iterable<InstanceRecord>): string {
  const pending = new Set(records);
  for (const record of pending) for (const next of awaitedBy(record)) pending.add(next);
  const lines = [...pending].slice(0, 50).map((record) => `\n  ${labelOf(record.bean)} ${whyPending(record)}`);
  return lines.join('') + (pending.size > 50 ? `\n  and ${pending.size - 50} more` : '');
}

function timedOut(targets: Targets, timeout: number): ReadyTimeoutError {
  return new ReadyTimeoutError(
    `Not ready after ${timeout} ms:${describePending(targets.keys())}`,
    'Check that each factory and hook settles and that signalReady is called, or raise the timeout.',
  );
}

export function notReady(record: InstanceRecord): BeanNotReadyError {
  const { bean } = record;
  const path = pathFor(bean.key);
  return new BeanNotReadyError(
    `${labelOf(bean)} is not ready:${describePending([record])}`,
    path.length > 1
      ? `Await getAsync(${path[0]}), and ask for ${path.at(-1)} through deps or getAsync.`
      : `Await getAsync(${path[0]})${bean.lifetime === 'dependent' ? '' : ', after which get works too'}.`,
    path,
  );
}
