import type { ContextState } from '../contexts/context-state.js';
import { NONE, unique } from '../core/collections.js';
import { construction, outsideConstruction } from '../core/construction.js';
import { combine, LimitExceededError } from '../core/errors.js';
import { label, nameOf, type Key } from '../core/keys.js';
import { after, ignore, isThenable } from '../core/promises.js';
import { isWithin, runAround, type Fired } from './interceptors.js';
import { Outcomes } from './outcomes.js';
import { contextOf, type Port } from './port.js';
import { inDeliveryOrder, SubscriberTable, type Plan } from './subscriber-table.js';
import { follow, type Subscriber } from './subscriber.js';
import type { EventInterceptor, TransactionPhase } from './types.js';

const MAX_NESTING = 100;

/** The transactions of a container, as far as the bus knows them. */
export interface Transactions {
  /** The context around all the transactions that `context` is in, which is where an asynchronous subscriber runs. */
  outside(context: ContextState | undefined): ContextState | undefined;
  /** The context in which a scoped bean fires, joined to the transaction of the code that called it. */
  carry(context: ContextState | undefined): ContextState | undefined;
  /** Leaves a delivery with the nearest transaction, until that phase. False if there is none. */
  hold(phase: TransactionPhase, send: (into: Outcomes) => unknown): boolean;
}

/** The subscribers of a container and its children, and the delivery of events to them. */
export class EventHub {
  readonly #common = new SubscriberTable();
  /** Scoped beans' subscribers are kept by context, so that a fire never visits other users'. */
  readonly #scoped = new Map<ContextState, SubscriberTable>();
  #interceptors: readonly { readonly interceptor: EventInterceptor; readonly home: ContextState | undefined }[] = NONE;
  /** Set when the first one begins. */
  transactions: Transactions | undefined = undefined;
  #nesting = 0;
  /** Set from the moment that a cascade is too deep until it has unwound. */
  #overflow: LimitExceededError | undefined;

  add(key: Key, qualifier: unknown, subscriber: Subscriber): void {
    const { home, container } = subscriber.port;
    const table = home ? (this.#scoped.get(home) ?? new SubscriberTable()) : this.#common;
    if (home) this.#scoped.set(home, table);
    const remove = table.add(key, qualifier, subscriber);
    container.subscribers.add(subscriber);
    subscriber.subscription.add(() => {
      container.subscribers.delete(subscriber);
      remove();
      subscriber.retire();
      if (home && table.size === 0) this.#scoped.delete(home);
    });
  }

  /** The subscribers of exactly this key and qualifier that are common, or belong to `context`. */
  subscribers(key: Key, qualifier: unknown, context: ContextState | undefined): Subscriber[] {
    return [this.#common, ...this.#tablesAround(context)].flatMap((table) => [...table.exactly(key, qualifier)]);
  }

  /** With a `home`, it sees only what is fired within that context. Gives the function that removes it. */
  intercept(interceptor: EventInterceptor, home: ContextState | undefined): () => void {
    const entry = { interceptor, home };
    this.#interceptors = [...this.#interceptors, entry];
    return () => void (this.#interceptors = this.#interceptors.filter((each) => each !== entry));
  }

  /** Delivers an event. Failures are thrown or reported, unless there are `outcomes` to gather them. */
  fire(port: Port, key: Key, qualifier: unknown, event: unknown, outcomes?: Outcomes): number {
    const isPlain =
      this.#scoped.size + this.#interceptors.length === 0 &&
      port.context === undefined &&
      construction.current === undefined;
    if (isPlain) return this.#deliver(this.#common.plan(key, qualifier), key, qualifier, event, NONE, outcomes);
    const context = contextOf(port);
    return this.fireIn(this.transactions?.carry(context) ?? context, port, key, qualifier, event, outcomes);
  }

  /** The same within a context and through the interceptors, to the subscribers of `plan` if one is given. */
  fireIn(
    context: ContextState | undefined,
    port: Port,
    key: Key,
    qualifier: unknown,
    event: unknown,
    outcomes?: Outcomes,
    plan?: Plan,
  ): number {
    const interceptors = this.#interceptors.flatMap(({ interceptor, home }) =>
      isWithin(context, home) ? interceptor : [],
    );
    const enter = <T>(work: () => T): T => outsideConstruction(() => port.container.currentContext.run(context, work));
    let reached = 0;
    const send = (into?: Outcomes): number =>
      (reached = enter(() =>
        this.#deliver(plan ?? this.planIn(context, key, qualifier), key, qualifier, event, interceptors, into),
      ));
    if (interceptors.length === 0) return send(outcomes);

    // Under fireWait, an interceptor is given the promise of the deliveries, and may give another in its place.
    let sent: Promise<number> | undefined;
    const proceed = (): unknown => (outcomes ? (sent = new Outcomes(outcomes).gather(send)) : send());
    const firer = { name: label(key, qualifier), handlerName: 'aroundFire', port };
    let result;
    try {
      result = enter(() =>
        runAround(port.container.currentContext, { key, qualifier, event, interceptors }, 'aroundFire', {}, proceed),
      );
    } finally {
      const waited = isThenable(result) ? result : sent;
      if (waited) void follow(firer, {}, waited, event, outcomes);
    }
    return reached;
  }

  /** The subscribers that a fire within `context` reaches. */
  planIn(context: ContextState | undefined, key: Key, qualifier: unknown): Plan {
    const common = this.#common.plan(key, qualifier);
    const scoped = this.#tablesAround(context).flatMap((table) => table.plan(key, qualifier));
    return scoped.length === 0 ? common : inDeliveryOrder([...common, ...scoped]);
  }

  #tablesAround(context: ContextState | undefined): SubscriberTable[] {
    const tables = [];
    for (; context; context = context.parent) {
      const table = this.#scoped.get(context);
      if (table) tables.push(table);
    }
    return tables;
  }

  #deliver(
    plan: Plan,
    key: Key,
    qualifier: unknown,
    event: unknown,
    interceptors: Fired['interceptors'],
    outcomes?: Outcomes,
    isReleased = false,
  ): number {
    if (this.#nesting >= MAX_NESTING || this.#overflow !== undefined) throw (this.#overflow ??= tooDeep(key));
    let errors = outcomes?.errors;
    let reached = 0;
    this.#nesting++;
    try {
      for (let i = 0; i < plan.length; i++) {
        const subscriber = plan[i]!;
        if (!subscriber.active) continue;
        // Read first, since the handler may unsubscribe.
        const { deliver, options } = subscriber;
        let delivery;
        try {
          if (subscriber.unconditional && interceptors.length === 0) {
            reached++;
            const result = deliver(event);
            if (result !== undefined) delivery = settle(subscriber, options, result, event, outcomes);
          } else {
            const fired = { key, qualifier, event, interceptors };
            if (options.during && !isReleased && this.#hold(subscriber, fired)) reached++;
            else if ((isReleased || options.during !== 'afterRollback') && subscriber.accepts(event)) {
              reached++;
              delivery = settle(subscriber, options, subscriber.take(fired), event, outcomes);
            }
          }
        } catch (error) {
          if (this.#overflow === undefined)
            delivery = recover(subscriber, options, error, event, outcomes, (errors ??= []));
          else void settle(subscriber, options, undefined, event, outcomes);
        }
        if (this.#overflow !== undefined) this.#abandon(subscriber, outcomes ? [] : errors);
        if (delivery !== undefined && options.blocking && outcomes) {
          this.#deliverAfter(delivery, plan.slice(i + 1), { key, qualifier, event, interceptors }, outcomes);
          break;
        }
      }
    } finally {
      if (--this.#nesting === 0) this.#overflow = undefined;
      if (outcomes) outcomes.reached += reached;
    }
    if (errors?.length && outcomes === undefined) throw combine(errors, `in handlers of ${nameOf(key)}`);
    return reached;
  }

  /** Goes on with the subscribers after a blocking one. Their containers wait for that as for a delivery. */
  #deliverAfter(
    blocker: Promise<void>,
    rest: Plan,
    { key, qualifier, event, interceptors }: Fired,
    outcomes: Outcomes,
  ): void {
    const ports = unique(rest.map(({ port }) => port));
    const currentContext = ports[0]?.container.currentContext;
    const context = currentContext?.get();
    const send = (into: Outcomes): unknown =>
      currentContext!.run(context, () => this.#deliver(rest, key, qualifier, event, interceptors, into));
    const sent = currentContext && after(blocker, () => new Outcomes(outcomes).gather(send));
    ports.forEach((port, i) =>
      follow(
        { name: label(key, qualifier), handlerName: '', port },
        {},
        i === 0 ? sent! : sent!.catch(ignore),
        event,
        outcomes,
      ),
    );
  }

  #hold(subscriber: Subscriber, { key, qualifier, event, interceptors }: Fired): boolean | undefined {
    return this.transactions?.hold(subscriber.options.during!, (into) =>
      this.#deliver([subscriber], key, qualifier, event, interceptors, into, true),
    );
  }

  /** Unwinds one level of a cascade. Failures that it had gathered can no longer be thrown, so they are reported. */
  #abandon({ port }: Subscriber, errors: unknown[] = []): never {
    for (const error of errors) port.container.report(error);
    throw this.#overflow!;
  }
}

type Options = Subscriber['options'];

/** Follows a handler's promise, and closes a subscription that was for this delivery only. */
function settle(
  subscriber: Subscriber,
  options: Options,
  result: unknown,
  event: unknown,
  outcomes?: Outcomes,
): Promise<void> | undefined {
  const delivery = isThenable(result) ? follow(subscriber, options, result, event, outcomes) : undefined;
  if (subscriber.active) return delivery;
  const { subscription } = subscriber;
  // A queued delivery would be dropped if its subscription closed first.
  if (delivery && subscriber.deliver !== subscriber.handler)
    void delivery.then(subscription.unsubscribe.bind(subscription));
  else subscription.unsubscribe();
  return delivery;
}

/** Offers a failure to the subscriber's `onError`. What that does not take is added to `errors`. */
function recover(
  subscriber: Subscriber,
  { onError }: Options,
  error: unknown,
  event: unknown,
  outcomes: Outcomes | undefined,
  errors: unknown[],
): Promise<void> | undefined {
  let result: unknown;
  try {
    if (!onError) throw error;
    result = onError(error, event);
  } catch (unhandled) {
    errors.push(unhandled);
  }
  return settle(subscriber, {}, result, event, outcomes);
}

function tooDeep(key: Key): LimitExceededError {
  return new LimitExceededError(
    `Events are nested more than ${MAX_NESTING} deep, at ${nameOf(key)}.`,
    'A handler fires what it hears, directly or not: give it a filter or a condition that ends the loop.',
  );
}
