import type { Observable, Subscription } from 'rxjs';
import type { ContextState } from '../contexts/context-state.js';
import {
  aCount,
  aDuration,
  aFunction,
  check,
  checkHooks,
  checkOptions,
  having,
  qualifierOf,
  type Rule,
  type Rules,
} from '../core/checks.js';
import { checkKey, label, type Key, type QualifierOptions } from '../core/keys.js';
import { ignore, isThenable, onFailure } from '../core/promises.js';
import { ContextEnding, ContextOpened } from './context-events.js';
import { queued, type Attempt } from './delivery-queue.js';
import { idle } from './drain.js';
import type { EventHub } from './event-hub.js';
import { narrowed, readFire } from './fire-arguments.js';
import { callHandler } from './interceptors.js';
import { Outcomes } from './outcomes.js';
import { checkOpen, contextOf, openObservable, openSubscription, type Port } from './port.js';
import { asyncEventRules, eventRules, selectRules } from './rules.js';
import { nameOfHandler, Subscriber, type Handler } from './subscriber.js';
import type { AsyncEventOptions, EventInterceptor, EventOptions, Events, Isolate } from './types.js';

const anIsolate: Rule = ['what workerPool of beanbus/workers gives', having('attach')[1]];
const retryRules: Rules = { count: aCount(0), delay: aDuration };

/** The event bus as one container, module or instance sees it. */
export class EventsView implements Events {
  readonly #hub: EventHub;
  readonly #port: Port;

  constructor(hub: EventHub, port: Port) {
    this.#hub = hub;
    this.#port = port;
  }

  subscribe(
    key: Key,
    handler: (event: never, info: never) => unknown,
    options: EventOptions<never> = {},
  ): Subscription {
    checkSubscriber(key, handler, options, eventRules, 'events.subscribe');
    return openSubscription(this.#port, options, (subscription) =>
      this.#add(key, options, subscription, handler, handler as Handler),
    );
  }

  subscribeAsync(
    key: Key,
    handler: (event: never, info: never) => unknown,
    options: AsyncEventOptions<never> = {},
  ): Subscription {
    checkSubscriber(key, handler, options, asyncEventRules, 'events.subscribeAsync');
    return this.#subscribeQueued(key, handler, options, () => handler as Handler);
  }

  subscribeIsolate(key: Key, isolate: Isolate<never>, options: AsyncEventOptions<never> = {}): Subscription {
    const { withInfo: _, ...rules } = asyncEventRules;
    checkSubscriber(key, ignore, options, rules, 'events.subscribeIsolate');
    check(isolate, anIsolate, 'The isolate of events.subscribeIsolate');
    const { container } = this.#port;
    const concurrency = options.concurrency ?? isolate.concurrency;
    return this.#subscribeQueued(key, isolate, { ...options, concurrency }, (subscription) => {
      const { run, detach } = container.currentContext.runDetached(() =>
        isolate.attach((error) => container.report(error)),
      );
      // A container that has closed has waited for its deliveries already.
      subscription.add(() => {
        const detached: unknown = detach(container.closed ? 0 : container.closeTimeout);
        if (isThenable(detached)) void onFailure(detached, (error) => container.report(error));
      });
      return run as Handler;
    });
  }

  #subscribeQueued(
    key: Key,
    identity: unknown,
    options: AsyncEventOptions<never>,
    open: (subscription: Subscription) => Handler,
  ): Subscription {
    if (options.retry !== undefined) {
      checkOptions(options.retry, retryRules, 'retry');
      check(options.retry.count, retryRules.count!, 'The option "count" of retry');
    }
    const { container } = this.#port;
    const { currentContext, services } = container;
    const { context: scope, withInfo } = options;
    if (scope !== undefined) currentContext.checkCarries();
    return openSubscription(this.#port, options, (subscription) => {
      const [handler, name] = [open(subscription), nameOfHandler(identity)];
      const attempt: Attempt = (event, context, fired, count) => {
        const call = (): unknown =>
          fired ? callHandler(currentContext, handler, withInfo, name, fired, count) : handler(event);
        return scope === undefined
          ? currentContext.run(context, call)
          : services!.runInNewContext(container, scope, context, call);
      };
      const contextNow = (): ContextState | undefined =>
        this.#hub.transactions ? this.#hub.transactions.outside(currentContext.get()) : currentContext.get();
      this.#add(
        key,
        options,
        subscription,
        identity,
        queued(label(key, options.qualifier), attempt, options, subscription, contextNow),
      );
    });
  }

  intercept(interceptor: EventInterceptor): Subscription {
    checkHooks(interceptor, { aroundFire: aFunction, aroundDeliver: aFunction }, 'interceptor of events');
    return openSubscription(this.#port, {}, (subscription) => {
      subscription.add(this.#hub.intercept(interceptor, this.#port.home));
      this.#observeContexts();
    });
  }

  #observeContexts(): void {
    const { container, home } = this.#port;
    container.services?.observeContexts(container, home);
  }

  async idle(options?: { readonly timeout?: number }): Promise<void> {
    checkOptions(options, { timeout: aDuration }, 'events.idle');
    await idle(this.#port.container, options?.timeout ?? Infinity);
  }

  hasSubscribers(key: Key, options?: QualifierOptions): boolean {
    checkKey(key, 'The key of events.hasSubscribers');
    const plan = this.#hub.planIn(contextOf(this.#port), key, qualifierOf(options, 'events.hasSubscribers'));
    return plan.some((subscriber) => subscriber.active);
  }

  unsubscribe(key: Key, handler: unknown, options?: QualifierOptions): void {
    checkSubscriber(key, anIsolate[1](handler) ? ignore : handler, options, selectRules, 'events.unsubscribe');
    const context = this.#port.home ?? this.#port.container.currentContext.get();
    for (const subscriber of this.#hub.subscribers(key, options?.qualifier, context)) {
      if (subscriber.handler === handler && subscriber.options.allowUnsubscribe !== false) {
        subscriber.subscription.unsubscribe();
      }
    }
  }

  observe(key: Key, options: QualifierOptions = {}): Observable<never> {
    checkSubscriber(key, ignore, options, selectRules, 'events.observe');
    return openObservable(this.#port, (subscription, emit) => this.#add(key, options, subscription, emit, emit));
  }

  fire(first: unknown, second?: unknown, third?: unknown): number {
    return this.#fire(first, second, third, undefined);
  }

  fireWait(first: unknown, second?: unknown, third?: unknown): Promise<number> {
    return this.#fireInto(new Outcomes(), first, second, third);
  }

  /** As `fireWait`, but it tells how many deliveries were dropped because their subscriber left first. */
  async fireAndCount(first: unknown, second: unknown, third: unknown): Promise<{ accepted: number; dropped: number }> {
    const outcomes = new Outcomes();
    await this.#fireInto(outcomes, first, second, third);
    return { accepted: outcomes.reached, dropped: outcomes.dropped };
  }

  #fireInto(outcomes: Outcomes, first: unknown, second: unknown, third: unknown): Promise<number> {
    return outcomes.gather(() => this.#fire(first, second, third, outcomes));
  }

  #fire(first: unknown, second: unknown, third: unknown, outcomes: Outcomes | undefined): number {
    const { key, qualifier, event } = readFire(first, second, third, 'events.fire');
    checkOpen(this.#port);
    return this.#hub.fire(
      this.#port,
      typeof key === 'function' && event !== first ? narrowed(key, event) : key,
      qualifier,
      event,
      outcomes,
    );
  }

  #add(key: Key, options: EventOptions<never>, subscription: Subscription, handler: unknown, deliver: Handler): void {
    const { qualifier } = options;
    const own = { ...options } as EventOptions<unknown>;
    const subscriber = new Subscriber(key, label(key, qualifier), this.#port, subscription, own, handler, deliver);
    this.#hub.add(key, qualifier, subscriber);
    if (key === ContextOpened || key === ContextEnding) this.#observeContexts();
  }
}

function checkSubscriber(key: unknown, handler: unknown, options: unknown, rules: Rules, call: string): void {
  checkKey(key, `The key of ${call}`);
  check(handler, aFunction, `The handler of ${call}`);
  checkOptions(options, rules, call);
}
