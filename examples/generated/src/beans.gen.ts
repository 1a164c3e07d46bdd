// Written by `beanbus generate`. Change the tagged source, and run it again.
/* eslint-disable */
import { defineModule, Events, ObservesAsync, token } from 'beanbus';
import { Cart, type Customer } from './cart.js';
import { logged, OrderPlaced, Orders, Receipts } from './orders.js';
import { openStock, type Config, type Stock } from './stock.js';

/** The key of each type that cannot be its own. */
export const keys = {
  Config: token<Config>('Config'),
  Customer: token<Customer>('Customer'),
  Stock: token<Stock>('Stock'),
} as const;

const beans = defineModule({
  name: 'beans',
  register(container) {
    container.registerSession(keys.Customer, { provided: true });
    container.registerSession(Cart, { deps: [keys.Customer, Orders] });
    container.registerApplication(Orders, { deps: [keys.Stock, Events], interceptors: [logged] });
    container.registerApplication(Receipts, {
      useClass: observed(() => new Receipts(), [['send', ObservesAsync(OrderPlaced)]]),
      annotations: true,
    });
    container.registerSingleton(keys.Stock, { deps: [keys.Config], useFactory: openStock });
  },
});

export default beans;

/** The module with a placeholder for each value that the app supplies, for `validate` and the `beanbus` command. */
export const withPlaceholders = /* @__PURE__ */ defineModule({
  name: 'provided',
  imports: [beans],
  register(container) {
    container.registerApplication(keys.Config, { useFactory: nothing });
  },
});

/** Never called: checking and drawing make no bean. */
function nothing(): never {
  throw new Error('withPlaceholders is only for checking. Load the default export, and register what is @Provided.');
}

/** A class that stands for `make` and carries the annotations, so that your own class is left as it is. */
function observed<Args extends unknown[], T extends object>(
  make: (...args: Args) => T,
  observers: [method: string, annotate: (home: object, method: string, descriptor: { value: never }) => void][],
): new (...args: Args) => T {
  class Observed {
    constructor(...args: Args) {
      return make(...args);
    }
  }
  for (const [method, annotate] of observers) annotate(Observed.prototype, method, { value: undefined as never });
  return Observed as new (...args: Args) => T;
}
