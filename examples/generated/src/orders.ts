import type { Events, Interceptor } from 'beanbus';
import type { Stock } from './stock.js';

export class OrderPlaced {
  readonly customer: string;
  readonly item: string;

  constructor(customer: string, item: string) {
    this.customer = customer;
    this.item = item;
  }
}

export const logged: Interceptor = {
  aroundInvoke({ method, args, proceed }, bean) {
    console.log(`${bean.name}.${String(method)}(${args.join(', ')})`);
    return proceed();
  },
};

/** @ApplicationScoped @Intercepted logged */
export class Orders {
  readonly #stock: Stock;
  readonly #events: Events;

  constructor(stock: Stock, events: Events) {
    this.#stock = stock;
    this.#events = events;
  }

  place(customer: string, item: string): boolean {
    if (!this.#stock.has(item)) return false;
    this.#stock.take(item);
    this.#events.fire(new OrderPlaced(customer, item));
    return true;
  }
}

/** @ApplicationScoped */
export class Receipts {
  /** @ObservesAsync */
  send({ customer, item }: OrderPlaced): void {
    console.log(`receipt for ${item} sent to ${customer}`);
  }
}
