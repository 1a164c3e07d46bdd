import type { ContextState } from '../contexts/context-state.js';
import type { CurrentContext } from '../contexts/current-context.js';
import { isWanted } from '../core/checks.js';
import type { Cleanups } from '../core/cleanups.js';
import { containerClosed } from '../core/errors.js';
import type { EndingPolicy } from '../core/promises.js';
import { Observable, Subscription } from '../core/rxjs.js';
import type { Subscriber } from './subscriber.js';
import type { SubscribeOptions } from './types.js';

/** How the bus learns and sets the current context. */
export type BusContexts = Pick<CurrentContext, 'get' | 'run' | 'runBriefly' | 'runDetached' | 'checkCarries'>;

/** What the bus needs a container for. */
export interface ContextServices {
  /** Runs `work` in a new context, inside the session around `firer`, and ends that context afterwards. */
  runInNewContext(
    container: BusContainer,
    scope: string,
    firer: ContextState | undefined,
    work: () => unknown,
  ): Promise<unknown>;
  /** From now on, contexts are announced. `home` is one that is open already. */
  observeContexts(container: BusContainer, home: ContextState | undefined): void;
}

/** A container, as far as the bus knows it. */
export interface BusContainer extends EndingPolicy {
  readonly name: string;
  readonly closed: boolean;
  readonly currentContext: BusContexts;
  readonly onFirstUse: (() => void) | undefined;
  /** A bus that stands alone has none. */
  readonly services?: ContextServices;
  /** The containers that share the bus, this one included. */
  family(): readonly BusContainer[];
  readonly subscribers: Set<Subscriber>;
  /** The unsettled deliveries to its subscribers, each with the name of its event. */
  readonly deliveries: Map<Promise<unknown>, string>;
}

/** One user of the bus: a container, a module or an instance. */
export interface Port {
  readonly container: BusContainer;
  /** Its subscriptions end with the first of these to end. */
  readonly cleanups: readonly Cleanups[];
  /** If set, its subscriptions hear only what is fired within this context. */
  readonly home: ContextState | undefined;
  /** The context in which it fires, where that may differ from the current one. */
  readonly context: (() => ContextState | undefined) | undefined;
}

/** The context in which the port fires now. */
export function contextOf({ context, container }: Port): ContextState | undefined {
  return context ? context() : container.currentContext.get();
}

export function checkOpen({ container }: Port): void {
  if (container.closed) throw containerClosed(container.name);
  container.onFirstUse?.();
}

/** Calls `stop` when the port ends, unless `subscription` has closed by then. False if the port has already ended. */
function tie(port: Port, subscription: Subscription, stop: () => void): boolean {
  if (port.cleanups.some((each) => each.ended)) return false;
  for (const each of port.cleanups) each.add(stop);
  subscription.add(() => port.cleanups.forEach((each) => each.delete(stop)));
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
  const { currentContext } = port.container;
  return new Observable<T>((observer) => {
    // Operators such as concatMap and debounceTime hand one firer's value on from another firer's timer or promise.
    // So nothing that a pipeline starts may inherit the firer's context.
    const emit = (value: unknown): void =>
      currentContext.runBriefly(currentContext.get(), port.home, () => observer.next(value as T));
    const complete = (): void => currentContext.run(port.home, () => observer.complete());
    if (tie(port, observer, complete)) start(observer, emit, complete);
    else complete();
  });
}
