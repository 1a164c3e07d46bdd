import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule, Events, proxy, token } from 'beanbus';
import { transactional } from 'beanbus/transactions';
import type { Logger } from 'pino';
import { Log } from './config.js';
import { database, Db } from './database.js';

export interface Order {
  readonly id: number;
  readonly buyer: string;
  readonly items: readonly string[];
}

export const User = token<string>('User');
export const OrderPlaced = token<Order>('OrderPlaced');
export class OutOfStock extends Error {}

export class Cart {
  readonly items: string[] = [];

  constructor(readonly owner: string) {}
}

export interface Payments {
  charge(buyer: string): Promise<void>;
}
export const Payments = token<Payments>('Payments');

/** Stands where a payment provider's client would. */
function demoPayments(log: Logger): Payments {
  return { charge: (buyer) => (log.info({ buyer }, 'charging'), sleep(200)) };
}

/** One instance serves every user: its cart is a proxy for that of the current session. Each call is a transaction. */
export class Checkout {
  constructor(private readonly deps: { cart: Cart; db: Db; payments: Payments; events: Events }) {}

  async buy(items: readonly string[]): Promise<Order> {
    const { cart, db, payments, events } = this.deps;
    // In one order, so that two buyers cannot deadlock.
    for (const item of items.toSorted()) {
      const { rows } = await db.query('update stock set count = count - 1 where item = $1 and count > 0 returning 1', [
        item,
      ]);
      if (rows.length === 0) throw new OutOfStock(item);
    }
    const { rows } = await db.query('insert into orders (buyer, items) values ($1, $2) returning *', [
      cart.owner,
      items,
    ]);
    const order = rows[0] as Order;
    events.fire(OrderPlaced, order);
    await payments.charge(order.buyer);
    return order;
  }
}

export const shop = defineModule({
  name: 'shop',
  imports: [database],
  register(container) {
    container.registerSession(User, { provided: true });
    container.registerSession(Cart, { deps: [User] });
    container.registerApplication(Payments, { useFactory: demoPayments, deps: [Log] });
    container.registerApplication(Checkout, {
      deps: { cart: proxy(Cart), db: Db, payments: Payments, events: Events },
      interceptors: [transactional(Db)],
    });
  },
});

export default shop;
