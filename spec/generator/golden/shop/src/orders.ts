import type { Events, Interceptor, Resolver } from 'beanbus';
import type { Currency, User } from './config.js';
import type { Db } from './db.js';
import type { Mailer } from './mail.js';

export const logged: Interceptor = { aroundInvoke: (call) => call.proceed() };
export const timed = (_resolver: Resolver): Interceptor => logged;

export class SignedUp {
  name = 'ann';
}

export interface Check {
  passes(): boolean;
}

/** @Dependent */
export class InStock implements Check {
  passes = (): boolean => true;
}

/** @Dependent */
export class Paid implements Check {
  passes = (): boolean => true;
}

export interface Repository<T> {
  find(): T[];
}

export interface Metrics {
  count(): void;
}

/** @Dependent */
export class Receipt {
  constructor(_currency: Currency, /** @Assisted */ _total: number, /** @Assisted */ _note?: string) {}
}

/** @SessionScoped */
export class Cart {
  constructor(_user: User, _retries = 3, _metrics?: Metrics) {}
}

/** @Scoped request */
export class Checkout {
  constructor(
    _cart: Cart,
    /** @Named replica */ _db: Db,
    _events: Events,
    _receipt: (total: number, note?: string) => Receipt,
  ) {}
}

/** @ApplicationScoped @Entrypoint @Intercepted logged */
export class SqlOrders implements Repository<Receipt> {
  constructor(_db: Db, _mailer: Mailer, _checks: readonly Check[], _cart: () => Cart, _metrics?: () => Metrics) {}

  /** @Intercepted logged timed */
  find(): Receipt[] {
    return [];
  }

  /** @Observes */
  onSignedUp(_event: SignedUp): void {}
}
