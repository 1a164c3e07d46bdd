import type { EventsView } from '../../bus/events.js';
import { isThenable, onFailure } from '../../core/promises.js';
import type { Host } from '../../core/warnings.js';
import type { Container } from '../../index.js';
import { hostOf } from '../host.js';
import { Deadlines, type Lateness } from './deadlines.js';
import { eventOf, field, unreadable, type Entry } from './message.js';
import type { Route, Tuning } from './types.js';

/** What became of a message: a failure to read it is final, where a handler's may be tried again. */
export type Result =
  { readonly kind: 'handled' | 'unheard' } | { readonly kind: 'malformed' | 'failed'; readonly error: unknown };

export const HANDLED: Result = { kind: 'handled' };
export const UNHEARD: Result = { kind: 'unheard' };

const SLOW_DECODE: Lateness = ['The promise of decode did not settle', 'See that it does, or raise handlerTimeout.'];
const SLOW_HANDLERS: Lateness = [
  'The handlers of an event from Redis did not finish',
  'See that they settle, or raise handlerTimeout.',
];

/** Takes the messages of a route to the local bus. */
export class Delivery {
  readonly #host: Host;
  readonly #deadlines: Deadlines;
  readonly #options: { readonly qualifier: unknown } | undefined;

  constructor(
    private readonly container: Container,
    private readonly route: Route,
    private readonly tuning: Tuning,
  ) {
    this.#host = hostOf(container);
    this.#deadlines = new Deadlines(this.#host, tuning.handlerTimeout, 'handlers');
    this.#options = route.qualifier === undefined ? undefined : { qualifier: route.qualifier };
  }

  get isHeard(): boolean {
    return this.container.events.hasSubscribers(this.route.key, this.#options);
  }

  /** Decodes one message, fires it, and waits for its handlers. It reports a failure, and never rejects. */
  deliver(entry: Entry): Promise<Result> {
    const tracer = this.#host.tracer?.();
    if (!tracer || !this.isHeard) return this.#deliver(entry);
    const { name: destination, group } = this.route;
    const read = (name: string): string | undefined => field(entry.fields, name)?.toString();
    return tracer.process({ system: 'redis', destination, group, id: entry.id, read }, () => this.#deliver(entry));
  }

  async #deliver(entry: Entry): Promise<Result> {
    if (!this.isHeard) return UNHEARD;
    const { container, route } = this;
    let kind: 'malformed' | 'failed' = 'malformed';
    try {
      let event = eventOf(entry, route, this.tuning.maxBytes);
      // An event of the route's own class is no promise of one, though it has a then.
      if (route.decode && isThenable(event) && !(typeof route.key === 'function' && event instanceof route.key)) {
        event = await this.#deadlines.follow(Promise.resolve(event), SLOW_DECODE).catch((cause) => {
          throw unreadable(entry, route, cause);
        });
        if (!this.isHeard) return UNHEARD;
      }
      kind = 'failed';
      const { dropped } = await (route.context === undefined
        ? this.#fire(event)
        : this.#fireInContext(route.context, event));
      // A subscriber whose filter declines the event has handled it, unlike one that left before its turn.
      return dropped > 0 ? UNHEARD : HANDLED;
    } catch (error) {
      container.report(error);
      return { kind, error };
    }
  }

  #fire(event: unknown): Promise<{ dropped: number }> {
    const firing = (this.container.events as EventsView).fireAndCount(this.route.key, event, this.#options);
    return this.#deadlines.follow(firing, SLOW_HANDLERS);
  }

  async #fireInContext(scope: string, event: unknown): Promise<{ dropped: number }> {
    const context = this.container.openContext(scope);
    try {
      return await context.run(() => this.#fire(event));
    } finally {
      // The handlers' own outcome stands, or a failure to end would have them run again.
      await onFailure(context.destroy(), (error) => this.container.report(error));
    }
  }

  close(): void {
    this.#deadlines.release();
  }
}
