import type { Subscription } from 'rxjs';
import { answerOf } from '../core/checks.js';
import type { Key } from '../core/keys.js';
import { after, ignore, promised } from '../core/promises.js';
import { callHandler, type Fired } from './interceptors.js';
import type { Outcomes } from './outcomes.js';
import type { Port } from './port.js';
import type { EventInfo, EventOptions } from './types.js';

export type Handler = (event: unknown, info?: EventInfo) => unknown;

/** A handler's name, for interceptors and messages. */
export function nameOfHandler(handler: unknown): string {
  return typeof handler === 'function' ? handler.name || '(anonymous)' : 'isolate';
}

let subscribed = 0;

/** One subscription to an event. */
export class Subscriber {
  /** False from the moment that it must hear no more. */
  active = true;
  /** Whether it has no option that a fire must look at. */
  readonly unconditional: boolean;
  readonly priority: number;
  readonly handlerName: string;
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
    this.unconditional = !(
      options.filter ||
      options.unsubscribeAfterFire ||
      options.withInfo ||
      options.blocking ||
      options.during
    );
    this.handlerName = nameOfHandler(handler);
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

  /** Delivers an event with all that is known of its fire. A queue takes that as its second argument. */
  take(fired: Fired): unknown {
    const { deliver, options } = this;
    return deliver === this.handler
      ? callHandler(this.port.container.currentContext, deliver, options.withInfo, this.handlerName, fired, 1)
      : deliver(fired.event, fired);
  }

  /** Lets go of the user's closures: a cached plan may hold this object until its key is next fired. */
  retire(): void {
    this.active = false;
    this.handler = this.deliver = ignore;
    this.options = {};
  }
}

/** Follows a handler's promise, so that `fireWait` and `close` can wait for it. The result never rejects. */
export function follow(
  { name, handlerName, port: { container } }: Pick<Subscriber, 'name' | 'handlerName' | 'port'>,
  { onError }: EventOptions<unknown>,
  result: PromiseLike<unknown>,
  event: unknown,
  outcomes: Outcomes | undefined,
): Promise<void> {
  const position = outcomes?.begin();
  const end = (value?: unknown): void => {
    container.deliveries.delete(delivery);
    outcomes?.end(value);
  };
  const fail = (error: unknown): void => {
    if (outcomes) outcomes.fail(error, position!);
    else container.report(error, `The subscriber ${handlerName} of ${name} failed:`);
    end();
  };
  const recover = (error: unknown): void | Promise<void> => {
    if (!onError) return fail(error);
    const handled = promised(() => onError(error, event));
    return after(handled, end, fail);
  };
  const delivery: Promise<void> = after(result, end, recover);
  container.deliveries.set(delivery, name);
  return delivery;
}
