import { defer, mergeMap, Observable, retry, Subject, type Subscription } from 'rxjs';
import { Alarm } from '../core/alarm.js';
import { LimitExceededError } from '../core/errors.js';
import { DONE, ignore } from '../core/promises.js';
import type { Ambient, Place } from './port.js';
import { DROPPED, type Handler } from './subscriber.js';
import type { AsyncEventOptions } from './types.js';

interface Delivery {
  readonly event: unknown;
  readonly place: Place | undefined;
  readonly resolve: (outcome?: typeof DROPPED) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Puts a queue in front of `handler`. The function it gives accepts an event, and promises the outcome.
 * Once `subscription` closes, waiting deliveries are dropped and failed ones are not tried again.
 */
export function queued(
  name: string,
  handler: Handler,
  { concurrency = Infinity, maxQueue = 100_000, retry: again }: AsyncEventOptions<never>,
  subscription: Subscription,
  ambient: Ambient,
): Handler {
  const accepted = new Subject<Delivery>();
  let unsettled = 0;

  /** Emits when it is time for the next attempt, which a closing subscription brings forward. */
  const pause = new Observable<void>((observer) => {
    const wake = (): void => observer.next();
    const alarm = new Alarm(again?.delay ?? 0, wake);
    subscription.add(wake);
    return () => {
      alarm.stop();
      subscription.remove(wake);
    };
  });

  /** Completes when the delivery has settled, either way. */
  function run({ event, place, resolve, reject }: Delivery): Observable<never> {
    let failure: { error: unknown } | undefined;
    const attempt = async (): Promise<typeof DROPPED | undefined> => {
      await DONE;
      if (subscription.closed) return DROPPED;
      try {
        await ambient.run(place, () => handler(event));
        return (failure = undefined);
      } catch (error) {
        failure = { error };
        throw error;
      }
    };
    return new Observable((slot) => {
      const settle = (outcome?: typeof DROPPED): void => {
        unsettled--;
        if (failure) reject(failure.error);
        else resolve(outcome);
        slot.complete();
      };
      defer(attempt)
        .pipe(retry({ count: again?.count ?? 0, delay: () => pause }))
        .subscribe({ next: settle, error: () => settle() });
    });
  }

  accepted.pipe(mergeMap(run, concurrency)).subscribe(ignore);

  return (event) => {
    if (unsettled >= concurrency + maxQueue) {
      throw new LimitExceededError(
        `A subscriber of ${name} already has ${maxQueue} deliveries waiting.`,
        'Slow the firer with await fireWait(), or raise concurrency or maxQueue.',
      );
    }
    unsettled++;
    return new Promise((resolve, reject) => accepted.next({ event, place: ambient.current(), resolve, reject }));
  };
}
