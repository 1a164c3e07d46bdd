import type { Subscription } from 'rxjs';
import type { ContextState } from '../contexts/context-state.js';
import { Alarm } from '../core/alarm.js';
import { LimitExceededError } from '../core/errors.js';
import { DONE } from '../core/promises.js';
import type { Fired } from './interceptors.js';
import { DROPPED } from './outcomes.js';
import type { Handler } from './subscriber.js';
import type { AsyncEventOptions } from './types.js';

/** A delivery that waits for its turn. */
interface Queued {
  readonly start: () => void;
  next: Queued | undefined;
}

/** Accepts an event, and promises the outcome. */
export interface Queue extends Handler {
  /** How many deliveries wait for their turn. */
  waiting(): number;
}

/** Runs the handler once. `fired` is there if an option or an interceptor needs it. */
export type Attempt = (
  event: unknown,
  context: ContextState | undefined,
  fired: Fired | undefined,
  count: number,
) => unknown;

/**
 * Puts a queue in front of a handler.
 * Once `subscription` closes, waiting deliveries are dropped and failed ones are not tried again.
 */
export function queued(
  name: string,
  attempt: Attempt,
  { concurrency = Infinity, maxQueue = 100_000, retry }: AsyncEventOptions<never>,
  subscription: Subscription,
  contextNow: () => ContextState | undefined,
): Queue {
  const { count = 0, delay = 0 } = retry ?? {};
  let unsettled = 0;
  let first: Queued | undefined;
  let last: Queued | undefined;
  /** Each ends the pause before a retry, which a closing subscription cuts short. */
  const pauses = new Set<() => void>();
  subscription.add(() => pauses.forEach((end) => end()));

  function enqueue(start: () => void): void {
    const waiting = { start, next: undefined };
    last = last ? (last.next = waiting) : (first = waiting);
  }

  function startNext(): void {
    const next = first!;
    if (!(first = next.next)) last = undefined;
    next.start();
  }

  function pause(resume: () => void): void {
    const end = (): void => (alarm.stop(), pauses.delete(end), resume());
    const alarm = new Alarm(delay, end);
    pauses.add(end);
  }

  // It begins inside `fire` and only ever awaits, so every attempt has its own firer's AsyncLocalStorage.
  async function deliver(
    event: unknown,
    context: ContextState | undefined,
    fired?: Fired,
  ): Promise<typeof DROPPED | undefined> {
    await (unsettled++ < concurrency ? DONE : new Promise<void>(enqueue));
    try {
      if (subscription.closed) return DROPPED;
      for (let retries = 0; ; retries++) {
        try {
          await attempt(event, context, fired, retries + 1);
          return undefined;
        } catch (error) {
          if (retries < count && !subscription.closed) await new Promise<void>(pause);
          if (retries >= count || subscription.closed) throw error;
        }
      }
    } finally {
      unsettled--;
      if (first) startNext();
    }
  }

  const accept: Queue = (event, fired) => {
    if (unsettled < concurrency + maxQueue) return deliver(event, contextNow(), fired as Fired | undefined);
    throw new LimitExceededError(
      `A subscriber of ${name} already has ${maxQueue} deliveries waiting.`,
      'Slow the firer with await fireWait(), or raise concurrency or maxQueue.',
    );
  };
  accept.waiting = () => Math.max(unsettled - concurrency, 0);
  return accept;
}
