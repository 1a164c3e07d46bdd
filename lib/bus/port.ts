import { Observable, Subscription } from 'rxjs';
import { aBoolean, aFunction, having, isWanted, type Rules } from '../core/checks.js';
import { containerClosed } from '../core/errors.js';
import type { Lifetime } from '../core/lifetime.js';
import type { EndingPolicy } from '../core/promises.js';
import type { SubscribeOptions } from './types.js';

/** A context, as far as the bus knows it. */
export interface Place {
  readonly parent: Place | undefined;
}

/** How the bus learns and sets the current context. */
export interface Ambient {
  current(): Place | undefined;
  /** Runs `work`, and whatever it starts, in `place`. Passing it arguments saves a closure. */
  run<T, A, B>(place: Place | undefined, work: (a: A, b: B) => T, a?: A, b?: B): T;
  /** Runs `work` in `place`, but whatever it starts in `afterwards`. */
  runBriefly(place: Place | undefined, afterwards: Place | undefined, work: () => void): void;
  /** Runs `work`, and whatever it starts, in no place and in none of the caller's AsyncLocalStorage. */
  runDetached<T>(work: () => T): T;
}

/** A container, as far as the bus knows it. */
export interface Station extends EndingPolicy {
  readonly name: string;
  readonly parent: Station | undefined;
  readonly closed: boolean;
  readonly ambient: Ambient;
  readonly onFirstUse: (() => void) | undefined;
  /** The unsettled deliveries to its subscribers, each with the name of its event. */
  readonly deliveries: Map<Promise<unknown>, string>;
}

/** One user of the bus: a container, a module or an instance. */
export interface Port {
  readonly station: Station;
  /** Its subscriptions end with the first of these to end. */
  readonly lifetimes: readonly Lifetime[];
  /** If set, its subscriptions hear only what is fired within this context. */
  readonly home: Place | undefined;
  /** The context in which it fires, where that may differ from the current one. */
  readonly place: (() => Place | undefined) | undefined;
}

export const subscribeRules: Rules = {
  registerIf: aFunction,
  unsubscribeAfterFire: aBoolean,
  signal: having('addEventListener'),
};

/** The context in which the port fires now. */
export function placeOf({ place, station }: Port): Place | undefined {
  return place ? place() : station.ambient.current();
}

export function checkOpen({ station }: Port): void {
  if (station.closed) throw containerClosed(station.name);
  station.onFirstUse?.();
}

/** Calls `stop` when the port ends, unless `subscription` has closed by then. False if the port has already ended. */
function tie(port: Port, subscription: Subscription, stop: () => void): boolean {
  if (port.lifetimes.some((lifetime) => lifetime.ended)) return false;
  for (const lifetime of port.lifetimes) lifetime.add(stop);
  subscription.add(() => port.lifetimes.forEach((lifetime) => lifetime.delete(stop)));
  return true;
}

/** A subscription that follows the port and the options. `start` is called unless it is closed from the outset. */
export function openSubscription(
  port: Port,
  { signal, registerIf }: SubscribeOptions,
  start: (subscription: Subscription) => void,
): Subscription {
  checkOpen(port);
  const subscription = new Subscription();
  const stop = (): void => subscription.unsubscribe();
  if (signal?.aborted || !isWanted(registerIf, 'subscribe') || !tie(port, subscription, stop)) {
    stop();
    return subscription;
  }
  if (signal) {
    signal.addEventListener('abort', stop);
    subscription.add(() => signal.removeEventListener('abort', stop));
  }
  start(subscription);
  return subscription;
}

/** An Observable that completes when the port ends, or when `start` says so. */
export function openObservable<T>(
  port: Port,
  start: (subscription: Subscription, emit: (value: unknown) => void, complete: () => void) => void,
): Observable<T> {
  const { ambient } = port.station;
  return new Observable<T>((observer) => {
    // Operators such as concatMap and debounceTime hand one firer's value on from another firer's timer or promise.
    // So nothing that a pipeline starts may inherit the firer's context.
    const emit = (value: unknown): void =>
      ambient.runBriefly(ambient.current(), port.home, () => observer.next(value as T));
    const complete = (): void => ambient.run(port.home, () => observer.complete());
    if (tie(port, observer, complete)) start(observer, emit, complete);
    else complete();
  });
}
