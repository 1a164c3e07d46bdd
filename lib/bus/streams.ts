import type { ObservableInput, Subscription } from 'rxjs';
import { aBoolean, aFunction, check, checkOptions, oneQualifier, qualifierOf, type Rules } from '../core/checks.js';
import { checkKey, type Key, type QualifierOptions } from '../core/keys.js';
import { ignore, isThenable, onFailure } from '../core/promises.js';
import { Observable } from '../core/rxjs.js';
import { checkOpen, contextOf, openObservable, openSubscription, type Port } from './port.js';
import { subscribeRules } from './rules.js';
import { readSource } from './sources.js';
import type { StreamHub } from './stream-hub.js';
import type { Streams, SubscribeOptions } from './types.js';

const callbackRules: Rules = { qualifier: oneQualifier, ...subscribeRules };
const observableRules: Rules = { qualifier: oneQualifier, replay: aBoolean };

/** The streams as one container, module or instance sees them. */
export class StreamsView implements Streams {
  readonly #hub: StreamHub;
  readonly #port: Port;

  constructor(hub: StreamHub, port: Port) {
    this.#hub = hub;
    this.#port = port;
  }

  subscribe(key: Key, callback: (value: never) => unknown, options: SubscribeOptions = {}): Subscription {
    checkKey(key, 'The key of streams.subscribe');
    check(callback, aFunction, 'The callback of streams.subscribe');
    checkOptions(options, callbackRules, 'streams.subscribe');
    const { qualifier, unsubscribeAfterFire } = options;
    return openSubscription(this.#port, options, (subscription) => {
      const stop = (): void => subscription.unsubscribe();
      const next = this.#guarded((value) => {
        if (unsubscribeAfterFire) stop();
        return callback(value as never);
      });
      this.#hub.open(key, qualifier).observe(this.#port.home, subscription, next, stop);
    });
  }

  fire(key: Key, value: unknown, options?: QualifierOptions): void {
    const port = this.#port;
    checkKey(key, 'The key of streams.fire');
    checkOpen(port);
    const stream = this.#hub.open(key, qualifierOf(options, 'streams.fire'));
    this.#hub.fire(stream, value, contextOf(port));
  }

  getStream(key: Key, options: QualifierOptions & { readonly replay?: boolean } = {}): Observable<never> {
    checkKey(key, 'The key of streams.getStream');
    checkOptions(options, observableRules, 'streams.getStream');
    const { qualifier, replay } = options;
    return openObservable(this.#port, (subscription, emit, complete) => {
      const stream = this.#hub.open(key, qualifier);
      stream.observe(this.#port.home, subscription, emit, complete);
      if (replay && stream.deliveries > 0) this.#hub.replay(() => emit(stream.delivered));
    });
  }

  getValue(key: Key, options?: QualifierOptions): never {
    checkKey(key, 'The key of streams.getValue');
    return this.#hub.find(key, qualifierOf(options, 'streams.getValue'))?.latest as never;
  }

  connect(key: Key, source: ObservableInput<unknown>, options?: QualifierOptions): Subscription {
    checkKey(key, 'The key of streams.connect');
    const qualifier = qualifierOf(options, 'streams.connect');
    const feed = readSource(source as never);
    const { container } = this.#port;
    return openSubscription(this.#port, {}, (subscription) => {
      const stop = (): void => subscription.unsubscribe();
      const next = this.#guarded((value) => this.fire(key, value, { qualifier }));
      this.#hub.open(key, qualifier).observe(undefined, subscription, ignore, stop);
      // Closing the observer itself also stops a source that emits synchronously, before `subscribe` has returned.
      new Observable((observer) => {
        subscription.add(observer);
        feed(observer);
      }).subscribe({
        next,
        complete: stop,
        error: (error) => {
          stop();
          container.report(error);
        },
      });
    });
  }

  close(key: Key, options?: QualifierOptions): void {
    checkKey(key, 'The key of streams.close');
    this.#hub.close(key, qualifierOf(options, 'streams.close'));
  }

  /** RxJS rethrows an observer's exception from a timer, which would end a Node process. */
  #guarded(callback: (value: unknown) => unknown): (value: unknown) => void {
    const { container } = this.#port;
    const report = (error: unknown): void => container.report(error);
    return (value) => {
      try {
        const result = callback(value);
        if (isThenable(result)) void onFailure(result, report);
      } catch (error) {
        report(error);
      }
    };
  }
}
