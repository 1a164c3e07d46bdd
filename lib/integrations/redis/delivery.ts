import type { EventsView } from '../../bus/events.js';
import { isThenable } from '../../core/promises.js';
import type { Container } from '../../index.js';
import { inTime } from './failures.js';
import { eventOf, unreadable, type Entry } from './message.js';
import type { Route, Tuning } from './types.js';

/** What became of a message: a failure to read it is final, where a handler's may be tried again. */
export type Result =
  { readonly kind: 'handled' | 'unheard' } | { readonly kind: 'malformed' | 'failed'; readonly error: unknown };

export function isHeard(container: Container, { key, qualifier }: Route): boolean {
  return container.events.hasSubscribers(key, { qualifier });
}

/** Takes one message to the local bus, and waits for its handlers. It reports a failure, and never rejects. */
export async function deliver(container: Container, route: Route, tuning: Tuning, entry: Entry): Promise<Result> {
  const { key, qualifier } = route;
  const limited = <T>(work: Promise<T>, what: string): Promise<T> =>
    inTime(work, tuning.handlerTimeout, what, 'See that they settle, or raise handlerTimeout.', false);
  let kind: 'malformed' | 'failed' = 'malformed';
  try {
    let event = eventOf(entry, route, tuning.maxBytes);
    // An event of the route's own class is no promise of one, though it has a then.
    if (route.decode && isThenable(event) && !(typeof key === 'function' && event instanceof key)) {
      event = await limited(Promise.resolve(event), 'The promises of decode did not settle').catch((cause) => {
        throw unreadable(entry, route, cause);
      });
      if (!isHeard(container, route)) return { kind: 'unheard' };
    }
    kind = 'failed';
    const firing = (container.events as EventsView).fireAndCount(key, event, { qualifier });
    const { dropped } = await limited(firing, 'The handlers of an event from Redis did not finish');
    // A subscriber whose filter declines the event has handled it, unlike one that left before its turn.
    return { kind: dropped > 0 ? 'unheard' : 'handled' };
  } catch (error) {
    container.report(error);
    return { kind, error };
  }
}
