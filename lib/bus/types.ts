import type { Observable, ObservableInput, Subscription } from 'rxjs';
import { builtInKey, type Key, type QualifierOptions, type Token, type ValueOf } from '../core/keys.js';

/** The options of every `subscribe`. */
export interface SubscribeOptions extends QualifierOptions {
  /** Subscribes only if this gives true. Otherwise the subscription is closed from the start. */
  readonly registerIf?: () => boolean;
  /** Ends the subscription with its first delivery. */
  readonly unsubscribeAfterFire?: boolean;
  /** Ends the subscription when it aborts. */
  readonly signal?: AbortSignal;
}

/** What an event was fired with. A subscriber of a base class, or of `ANY` qualifier, may not know. */
export interface EventInfo {
  readonly key: Key;
  readonly qualifier: unknown;
}

/** A moment at the end of a transaction. */
export type TransactionPhase = 'beforeCommit' | 'afterCommit' | 'afterRollback' | 'afterCompletion';

/** A fire on its way to the subscribers. */
export interface Firing extends EventInfo {
  readonly event: unknown;
  /** Goes on to the next interceptor, or to the subscribers. It gives what `fire` or `fireWait` would. */
  readonly proceed: () => unknown;
}

/** One attempt to hand an event to one subscriber. */
export interface Delivery extends Firing {
  /** The name of the handler. */
  readonly subscriber: string;
  /** 1 for the first attempt. */
  readonly attempt: number;
  /** Goes on to the next interceptor, or to the handler, and gives its result. */
  readonly proceed: () => unknown;
}

/** Code that runs around every event. Each method returns what `proceed` gave, or a promise that follows it. */
export interface EventInterceptor {
  /** Runs once for each fire, whether or not anything hears it. */
  readonly aroundFire?: (firing: Firing) => unknown;
  /** Runs for each attempt of each subscriber. */
  readonly aroundDeliver?: (delivery: Delivery) => unknown;
}

/** The options of `events.subscribe`. */
export interface EventOptions<E> extends SubscribeOptions {
  /** Lower runs first, and ties run in subscription order. The default is 0. */
  readonly priority?: number;
  /** Skips the events for which it gives false. It runs inside `fire`. */
  readonly filter?: (event: E) => boolean;
  /** False makes `events.unsubscribe` pass this subscription by. */
  readonly allowUnsubscribe?: boolean;
  /** In `fireWait`, `Startup` and `Shutdown`, later subscribers start only when this one has settled. */
  readonly blocking?: boolean;
  /** Passes the handler an `EventInfo` as its second argument. */
  readonly withInfo?: boolean;
  /** Holds an event that is fired inside a transaction until that moment. */
  readonly during?: TransactionPhase;
  /** Takes this subscriber's failures, which then reach neither the firer nor the container. */
  readonly onError?: (error: unknown, event: E) => unknown;
}

/** The options of the asynchronous kinds of subscriber. */
export interface AsyncEventOptions<E> extends EventOptions<E> {
  /** How many deliveries run at once; 1 keeps their order. There is no limit by default. */
  readonly concurrency?: number;
  /** How many deliveries may wait for their turn. The default is 100,000. */
  readonly maxQueue?: number;
  /** Runs each attempt in a new context of this scope, inside the firer's session if that still lives. Needs `storage`. */
  readonly context?: string;
  /** Tries a failed delivery up to `count` more times, `delay` milliseconds apart. */
  readonly retry?: { readonly count: number; readonly delay?: number };
}

/** Somewhere else that events are handled, such as the threads of `workerPool`. */
export interface Isolate<E = unknown> {
  /** How many events it can handle at once. */
  readonly concurrency: number;
  /** Called for each subscription, outside any context. `report` takes the failures that belong to no delivery. */
  attach(report: (error: unknown) => void): {
    /** Handles one event. */
    readonly run: (event: E) => Promise<unknown>;
    /** The subscription has ended. Its deliveries in progress have `patience` milliseconds left. */
    readonly detach: (patience: number) => void;
  };
}

/** An instance of a class. Keys and object literals are refused. */
export type EventInstance<E> = E extends Key
  ? { readonly 'needs a value of its type': never }
  : E extends Record<string, unknown>
    ? { readonly 'is a plain object, which needs a key': never }
    : E;

/** The forms of `fire` and `fireWait`. */
export interface Fire<Result> {
  <K extends Key>(key: K, value: NoInfer<ValueOf<K>>, options?: QualifierOptions): Result;
  <K extends Token<void, never>>(key: K & (ValueOf<K> extends void ? unknown : never)): Result;
  <E extends object>(event: E & EventInstance<E>, options?: QualifierOptions): Result;
}

/** Carries things that happened. */
export interface Events {
  /** Runs `handler` inside `fire`, and tells it the key and qualifier. */
  subscribe<K extends Key>(
    key: K,
    handler: (event: ValueOf<K>, info: EventInfo) => unknown,
    options: EventOptions<ValueOf<K>> & { readonly withInfo: true },
  ): Subscription;
  /** Runs `handler` inside `fire`. */
  subscribe<K extends Key>(
    key: K,
    handler: (event: ValueOf<K>) => unknown,
    options?: EventOptions<ValueOf<K>>,
  ): Subscription;
  /** Runs `handler` after `fire` has returned, and tells it the key and qualifier. */
  subscribeAsync<K extends Key>(
    key: K,
    handler: (event: ValueOf<K>, info: EventInfo) => unknown,
    options: AsyncEventOptions<ValueOf<K>> & { readonly withInfo: true },
  ): Subscription;
  /** Runs `handler` after `fire` has returned. */
  subscribeAsync<K extends Key>(
    key: K,
    handler: (event: ValueOf<K>) => unknown,
    options?: AsyncEventOptions<ValueOf<K>>,
  ): Subscription;
  /** Runs each delivery in another thread. `concurrency` defaults to the isolate's. */
  subscribeIsolate<K extends Key>(
    key: K,
    isolate: Isolate<ValueOf<K>>,
    options?: Omit<AsyncEventOptions<ValueOf<K>>, 'withInfo'>,
  ): Subscription;
  /** Whether a fire from here would find a subscriber, whatever its filter. */
  hasSubscribers(key: Key, options?: QualifierOptions): boolean;
  /** Ends every subscription of `handler` to the key and qualifier that allows it. */
  unsubscribe<K extends Key>(
    key: K,
    handler: ((event: ValueOf<K>, info: EventInfo) => unknown) | Isolate<ValueOf<K>>,
    options?: QualifierOptions,
  ): void;
  /** The events as an Observable, which completes when the container closes. */
  observe<K extends Key>(key: K, options?: QualifierOptions): Observable<ValueOf<K>>;
  /** Runs an interceptor around every fire and delivery, inside those that were added before it. */
  intercept(interceptor: EventInterceptor): Subscription;
  /** Resolves when no delivery is queued or running. After `timeout` milliseconds it rejects with `ReadyTimeoutError`. */
  idle(options?: { readonly timeout?: number }): Promise<void>;
  /** Delivers an event, and gives the number of subscribers reached. */
  fire: Fire<number>;
  /** Delivers an event, and waits for every handler. */
  fireWait: Fire<Promise<number>>;
}

/** The key of the event bus, for `deps`, `inject` and `@Inject`. Its subscriptions end with the instance. */
export const Events: Token<Events> = /* @__PURE__ */ builtInKey('Events');

/** Carries values that change. */
export interface Streams {
  /** Calls `callback` with each later value. */
  subscribe<K extends Key>(key: K, callback: (value: ValueOf<K>) => unknown, options?: SubscribeOptions): Subscription;
  /** Sends the next value. */
  fire<K extends Key>(key: K, value: NoInfer<ValueOf<K>>, options?: QualifierOptions): void;
  /** The values as an Observable. `replay: true` starts with the latest one. */
  getStream<K extends Key>(key: K, options?: QualifierOptions & { readonly replay?: boolean }): Observable<ValueOf<K>>;
  /** The latest value, or `undefined`. */
  getValue<K extends Key>(key: K, options?: QualifierOptions): ValueOf<K> | undefined;
  /** Fires each value of `source`, until it or the stream ends. */
  connect<K extends Key>(
    key: K,
    source: ObservableInput<NoInfer<ValueOf<K>>>,
    options?: QualifierOptions,
  ): Subscription;
  /** Completes the stream and forgets its value. Later use starts afresh. */
  close(key: Key, options?: QualifierOptions): void;
}

/** The key of the streams, for `deps`, `inject` and `@Inject`. Their subscriptions end with the instance. */
export const Streams: Token<Streams> = /* @__PURE__ */ builtInKey('Streams');
