import type { Orders } from './orders.js';

/** @Provided session */
export interface Customer {
  readonly name: string;
}

/** @SessionScoped @Entrypoint */
export class Cart {
  readonly #customer: Customer;
  readonly #orders: Orders;

  constructor(customer: Customer, orders: Orders) {
    this.#customer = customer;
    this.#orders = orders;
  }

  buy(item: string): void {
    if (!this.#orders.place(this.#customer.name, item)) console.log(`no ${item} left for ${this.#customer.name}`);
  }

  onPreDestroy(): void {
    console.log(`${this.#customer.name} has left`);
  }
}
