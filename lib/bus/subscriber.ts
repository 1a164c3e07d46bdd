import type { Subscription } from 'rxjs';
import { answerOf } from '../core/checks.js';
import type { Key } from '../core/keys.js';
import { ignore, isThenable } from '../core/promises.js';
import type { Port } from './port.js';
import type { EventOptions } from './types.js';

export type Handler = (event: unknown) => unknown;

/** What a queued delivery settles with if its subscriber left before its turn. */
export const DROPPED: unique symbol = Symbol();

let subscribed = 0;

/** One subscription to an event. */
export class Subscriber {
  /** False from the moment that it must hear no more. */
  active = true;
  /** Whether it has neither a filter nor `unsubscribeAfterFire`. */
  readonly unconditional: boolean;
  readonly priority: number;
  readonly order = subscribed++;

  constructor(
    readonly key: Key,
    /** The event's name, for messages. */
    readonly name: string,
    public port: Port,
    public subscription: Subscription,
    public options: EventOptions<unknown>,
    /** What `events.unsubscribe` knows it by. */
    public handler: unknown,
    /** Runs the handler, or queues the delivery and gives its promise. */
    public deliver: Handler,
  ) {
    this.unconditional = !options.filter && !options.unsubscribeAfterFire;
    this.priority = options.priority ?? 0;
  }

  /** Applies `filter` and `unsubscribeAfterFire`. */
  accepts(event: unknown): boolean {
    const { filter, unsubscribeAfterFire } = this.options;
    const answer: unknown = filter === undefined || filter(event);
    if (answer !== true && !answerOf(answer, () => `The filter of a subscriber of ${this.name}`)) return false;
    if (!this.active) return false;
    if (unsubscribeAfterFire) this.active = false;
    return true;
  }

  /** Lets go of the user's closures: a cached plan may hold this object until its key is next fired. */
  retire(): void {
    this.active = false;
    this.handler = this.deliver = ignore;
    this.options = {};
  }
}

/** Gives a failure to the subscriber's `onError`, or throws it if there is none. */
export function handleFailure({ onError }: EventOptions<unknown>, error: unknown, event: unknown): unknown {
  if (!onError) throw error;
  return onError(error, event);
}

/** If a handler gave a promise, follows it so that `close` can wait for it. */
export function follow(
  { name, port }: Subscriber,
  options: EventOptions<unknown>,
  result: unknown,
  event: unknown,
): Promise<unknown> | undefined {
  if (!isThenable(result)) return undefined;
  const { deliveries } = port.container;
  const delivery: Promise<unknown> = Promise.resolve(result)
    .catch((error) => handleFailure(options, error, event))
    .finally(() => deliveries.delete(delivery));
  deliveries.set(delivery, name);
  return delivery;
}
