// Who waits for which pending instance. Cycles that span an `await` are found here.
import { Alarm } from '../core/alarm.js';
import { BeanNotReadyError, ReadyTimeoutError } from '../core/errors.js';
import { nameOf } from '../core/keys.js';
import { labelOf, NONE } from './bean.js';
import { extrasOf, isSettled, pathTo, running } from './cell.js';
import { circular, pathFor } from './failures.js';
import { READY, type Cell, type Wait } from './model.js';

/** The cells to wait for, each with whether its `signalReady` is awaited too. */
export type Targets = Map<Cell, boolean>;

export function addTargets(targets: Targets, cells: readonly Cell[], untilSignalled: boolean): Targets {
  for (const cell of cells) {
    if (untilSignalled ? isSettled(cell) : cell.state >= READY) continue;
    targets.set(cell, untilSignalled || targets.get(cell) === true);
  }
  return targets;
}

function awaitedBy(cell: Cell): Cell[] {
  return cell.state < READY ? [...(cell.extras?.waits ?? NONE)].flatMap((wait) => [...wait.targets.keys()]) : [];
}

function isOnPath(cell: Cell): boolean {
  for (let asker = running.current; asker; asker = asker.parent) if (asker === cell) return true;
  return false;
}

/** Throws if the pending `cell` waits, directly or not, for a construction that is asking for it. */
export function checkNotWaitingForCaller(cell: Cell): void {
  const askers = new Set<Cell>();
  // The askers above one that was suspended are no longer on the call stack: their own waits tell if they are held up.
  for (let asker = running.current; asker && asker.state < READY; asker = asker.parent) {
    askers.add(asker);
    if (asker.extras?.suspended) break;
  }
  // Usually nothing waits for the askers, and the search would be in vain.
  if (![...askers].some((asker) => asker === cell || asker.extras?.waiters?.size)) return;
  const reachedFrom = new Map<Cell, Cell | undefined>([[cell, undefined]]);
  for (const [reached] of reachedFrom) {
    if (askers.has(reached)) {
      const loop = [];
      for (let step: Cell | undefined = reached; step; step = reachedFrom.get(step)) loop.unshift(step);
      const closing = loop.findIndex(isOnPath);
      throw circular([...pathTo(running.current), ...loop.slice(0, closing + 1).map(({ bean }) => nameOf(bean.key))]);
    }
    for (const next of awaitedBy(reached)) if (!reachedFrom.has(next)) reachedFrom.set(next, reached);
  }
}

/** Resolves when every target is ready, and rejects as soon as one fails. */
export function waitFor(targets: Targets, declared = false, timeout = Infinity, spent = 0): Promise<void> {
  const asker = running.current;
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      alarm.stop();
      asker?.extras!.waits!.delete(wait);
      for (const cell of targets.keys()) cell.extras!.waiters!.delete(wait);
    };
    const wait: Wait = {
      targets,
      declared,
      resolve: () => (leave(), resolve()),
      reject: (error) => (leave(), reject(error)),
    };
    const alarm = new Alarm(Math.max(timeout - spent, 0), () => wait.reject(timedOut(targets, timeout)));
    if (asker) (extrasOf(asker).waits ??= new Set()).add(wait);
    for (const cell of targets.keys()) (extrasOf(cell).waiters ??= new Set()).add(wait);
    // Starting a later target can have ended an earlier one.
    for (const cell of targets.keys()) {
      if (cell.extras!.cancellation) return wait.reject(cell.extras!.cancellation.reason);
      notifyReady(cell);
    }
    if (targets.size === 0) wait.resolve();
  });
}

/** Releases the waits that the cell now satisfies. */
export function notifyReady(cell: Cell): void {
  const waiters = cell.extras?.waiters;
  if (waiters === undefined || cell.state < READY) return;
  for (const wait of waiters) {
    if (wait.targets.get(cell) && cell.state === READY && !isSettled(cell)) continue;
    waiters.delete(wait);
    wait.targets.delete(cell);
    if (wait.targets.size === 0) wait.resolve();
  }
}

/** Rejects the waits for the cell, and says whether there were any. */
export function notifyFailed(cell: Cell, error: unknown): boolean {
  const waiters = [...(cell.extras?.waiters ?? NONE)];
  for (const wait of waiters) wait.reject(error);
  return waiters.length > 0;
}

function whyPending(cell: Cell): string {
  const awaited = awaitedBy(cell).map(({ bean }) => labelOf(bean));
  if (awaited.length > 0) return `waits for ${awaited.join(', ')}`;
  return cell.state === READY ? 'waits for signalReady' : 'is still being made';
}

/** One line for each of the cells and for all that they wait for. */
export function describePending(cells: Iterable<Cell>): string {
  const pending = new Set(cells);
  for (const cell of pending) for (const next of awaitedBy(cell)) pending.add(next);
  const lines = [...pending].slice(0, 50).map((cell) => `\n  ${labelOf(cell.bean)} ${whyPending(cell)}`);
  return lines.join('') + (pending.size > 50 ? `\n  and ${pending.size - 50} more` : '');
}

function timedOut(targets: Targets, timeout: number): ReadyTimeoutError {
  return new ReadyTimeoutError(
    `Not ready after ${timeout} ms:${describePending(targets.keys())}`,
    'Check that each factory and hook settles and that signalReady is called, or raise the timeout.',
  );
}

export function notReady(cell: Cell): BeanNotReadyError {
  const { bean } = cell;
  const path = pathFor(bean.key);
  return new BeanNotReadyError(
    `${labelOf(bean)} is not ready:${describePending([cell])}`,
    path.length > 1
      ? `Await getAsync(${path[0]}), and ask for ${path.at(-1)} through deps or getAsync.`
      : `Await getAsync(${path[0]})${bean.keeping === 'dependent' ? '' : ', after which get works too'}.`,
    path,
  );
}
