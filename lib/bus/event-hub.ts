import type { ContextState } from '../contexts/context-state.js';
import { construction, outsideConstruction } from '../core/construction.js';
import { combine, LimitExceededError } from '../core/errors.js';
import { nameOf, type Key } from '../core/keys.js';
import { isThenable } from '../core/promises.js';
import type { Outcomes } from './outcomes.js';
import { contextOf, type Port } from './port.js';
import { inDeliveryOrder, SubscriberTable, type Plan } from './subscriber-table.js';
import { follow, handleFailure, type Subscriber } from './subscriber.js';

const MAX_NESTING = 100;

/** The subscribers of a container and its children, and the delivery of events to them. */
export class EventHub {
  readonly #common = new SubscriberTable();
  /** Scoped beans' subscribers are kept by context, so that a fire never visits other users'. */
  readonly #scoped = new Map<ContextState, SubscriberTable>();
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

  /** Delivers an event. Failures are thrown or reported, unless there are `outcomes` to gather them. */
  fire(port: Port, key: Key, qualifier: unknown, event: unknown, outcomes?: Outcomes): number {
    const plan = this.#common.plan(key, qualifier);
    return this.#scoped.size === 0 && port.context === undefined && construction.current === undefined
      ? this.deliver(plan, key, event, outcomes)
      : this.#fireInContext(port, plan, key, qualifier, event, outcomes);
  }

  #fireInContext(port: Port, plan: Plan, key: Key, qualifier: unknown, event: unknown, outcomes?: Outcomes): number {
    const { currentContext } = port.container;
    const context = contextOf(port);
    const everyone = this.planIn(context, key, qualifier, plan);
    return outsideConstruction(() => currentContext.run(context, () => this.deliver(everyone, key, event, outcomes)));
  }

  /** The subscribers that a fire within `context` reaches. */
  planIn(
    context: ContextState | undefined,
    key: Key,
    qualifier: unknown,
    common = this.#common.plan(key, qualifier),
  ): Plan {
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

  deliver(plan: Plan, key: Key, event: unknown, outcomes?: Outcomes): number {
    if (this.#nesting >= MAX_NESTING || this.#overflow !== undefined) throw (this.#overflow ??= tooDeep(key));
    let errors = outcomes?.errors;
    let reached = 0;
    this.#nesting++;
    try {
      for (let i = 0; i < plan.length; i++) {
        const subscriber = plan[i]!;
        if (!subscriber.active) continue;
        // Read first, since the handler may unsubscribe.
        const { deliver, options, unconditional } = subscriber;
        try {
          if (!unconditional && !subscriber.accepts(event)) continue;
          reached++;
          const result = deliver(event);
          if (result !== undefined || !unconditional) settle(subscriber, options, result, event, outcomes);
        } catch (error) {
          if (this.#overflow === undefined) errors = recover(subscriber, options, error, event, outcomes, errors);
          else settle(subscriber, options, undefined, event, outcomes);
        }
        if (this.#overflow !== undefined) this.#abandon(subscriber, outcomes ? [] : errors);
      }
    } finally {
      if (--this.#nesting === 0) this.#overflow = undefined;
    }
    if (errors !== undefined && outcomes === undefined) throw combine(errors, `in handlers of ${nameOf(key)}`);
    return reached;
  }

  /** Unwinds one level of a cascade. Failures that it had gathered can no longer be thrown, so they are reported. */
  #abandon({ port }: Subscriber, errors: unknown[] = []): never {
    for (const error of errors) port.container.report(error);
    throw this.#overflow!;
  }
}

type Options = Subscriber['options'];

/** Sees to a handler's promise, and closes a subscription that was for this delivery only. */
function settle(subscriber: Subscriber, options: Options, result: unknown, event: unknown, outcomes?: Outcomes): void {
  const delivery = isThenable(result) ? follow(subscriber, options, result, event, outcomes) : undefined;
  if (subscriber.active) return;
  const { subscription } = subscriber;
  // A queued delivery would be dropped if its subscription closed first.
  if (delivery && subscriber.deliver !== subscriber.handler)
    void delivery.then(subscription.unsubscribe.bind(subscription));
  else subscription.unsubscribe();
}

/** Offers a failure to the subscriber's `onError`. What that does not take is added to `errors`. */
function recover(
  subscriber: Subscriber,
  options: Options,
  error: unknown,
  event: unknown,
  outcomes: Outcomes | undefined,
  errors: unknown[] | undefined,
): unknown[] | undefined {
  let result: unknown;
  try {
    result = handleFailure(options, error, event);
  } catch (unhandled) {
    (errors ??= []).push(unhandled);
  }
  settle(subscriber, {}, result, event, outcomes);
  return errors;
}

function tooDeep(key: Key): LimitExceededError {
  return new LimitExceededError(
    `Events are nested more than ${MAX_NESTING} deep, at ${nameOf(key)}.`,
    'A handler fires what it hears, directly or not: give it a filter or a condition that ends the loop.',
  );
}
