import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule, proxy, token } from 'beanbus';

export const User = token<string>('User');

export class Cart {
  readonly items: string[] = [];

  constructor(readonly owner: string) {}

  onPreDestroy(): void {
    console.log(`the cart of ${this.owner} has ended`);
  }
}

export class Payments {
  async charge(user: string): Promise<void> {
    console.log(`charging ${user}`);
    await sleep(200);
  }

  onPreDestroy(): void {
    console.log('payments have ended');
  }
}

/** One instance serves every user: its cart is a proxy for that of the current session. */
export class Checkout {
  constructor(
    private readonly cart: Cart,
    private readonly payments: Payments,
  ) {}

  add(item: string): readonly string[] {
    this.cart.items.push(item);
    return this.cart.items;
  }

  async pay(): Promise<{ user: string; paid: string[] }> {
    await this.payments.charge(this.cart.owner);
    return { user: this.cart.owner, paid: this.cart.items.splice(0) };
  }
}

export const payments = defineModule({
  name: 'payments',
  register: (container) => container.registerSingleton(Payments),
});

export const shop = defineModule({
  name: 'shop',
  imports: [payments],
  register(container) {
    container.registerSession(User, { provided: true });
    container.registerSession(Cart, { deps: [User] });
    container.registerApplication(Checkout, { deps: [proxy(Cart), Payments] });
  },
});

export default shop;
