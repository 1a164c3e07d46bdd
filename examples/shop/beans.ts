import { setTimeout as sleep } from 'node:timers/promises';
import { token, type Events, type Streams } from 'beanbus';

export const DbUrl = token<string>('DbUrl');
export const Bus = token<{ events: Events; streams: Streams }>('Bus');
/** A stream: the takings so far. */
export const Revenue = token<number>('Revenue');

/** An event. */
export class OrderPlaced {
  constructor(
    readonly id: number,
    readonly total: number,
  ) {}
}

export class Database {
  readonly totals: number[] = [];

  constructor(readonly url: string) {}

  async onPostConstruct(): Promise<void> {
    await sleep(10);
    console.log(`database: connected to ${this.url}`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await sleep(10);
    console.log('database: disconnected');
  }
}

export abstract class Prices {
  abstract of(item: string): number;
}

export class ListPrices extends Prices {
  readonly #prices: Record<string, number> = { tea: 4, jam: 6 };

  of(item: string): number {
    return this.#prices[item] ?? 0;
  }
}

export class Cart {
  readonly items: string[] = [];

  onPreDestroy(): void {
    console.log(`cart: dropped, holding ${this.items.join(', ') || 'nothing'}`);
  }
}

export class Orders {
  constructor(
    private readonly database: Database,
    private readonly bus: { events: Events; streams: Streams },
  ) {}

  place(total: number): void {
    const { totals } = this.database;
    this.bus.events.fire(new OrderPlaced(totals.push(total), total));
    this.bus.streams.fire(
      Revenue,
      totals.reduce((sum, each) => sum + each),
    );
  }

  onPreDestroy(): void {
    console.log('orders: closed');
  }
}

export class Checkout {
  constructor(
    private readonly cart: Cart,
    private readonly prices: Prices,
    private readonly orders: Orders,
  ) {}

  pay(): void {
    this.orders.place(this.cart.items.splice(0).reduce((sum, item) => sum + this.prices.of(item), 0));
  }
}
