// Written by `beanbus generate`. Change the tagged source, and run it again.
/* eslint-disable */
import {
  all,
  defineModule,
  Events,
  instance,
  named,
  Observes,
  optional,
  token,
  type Instance,
  type Interceptor,
} from 'beanbus';
import { currency, type Config, type Currency, type User } from './config.js';
import { connect, connectToReplica, Db } from './db.js';
import { consoleMailer, shouting, SmtpMailer, type Mailer } from './mail.js';
import {
  Cart,
  Checkout,
  InStock,
  logged,
  Paid,
  Receipt,
  SignedUp,
  SqlOrders,
  timed,
  type Check,
  type Metrics,
  type Repository,
} from './orders.js';

/** The key of each type that cannot be its own. */
export const keys = {
  Check: token<Check>('Check'),
  Config: token<Config>('Config'),
  Currency: token<Currency>('Currency'),
  Mailer: token<Mailer>('Mailer'),
  Metrics: token<Metrics>('Metrics'),
  Receipt: token<Receipt, [_total: number, _note: string | undefined]>('Receipt'),
  RepositoryOfReceipt: token<Repository<Receipt>>('Repository<Receipt>'),
  User: token<User>('User'),
} as const;

const beans = defineModule({
  name: 'beans',
  register(container) {
    container.registerSession(keys.User, { provided: true });
    container.registerSingleton(keys.Currency, { useFactory: currency });
    container.registerSingleton(Db, { deps: [keys.Config], useFactory: connect });
    container.registerApplication(Db, { deps: [keys.Config], useFactory: connectToReplica, qualifier: 'replica' });
    container.registerApplication(SmtpMailer, {
      qualifier: 'smtp',
      primary: true,
      as: [keys.Mailer],
      environments: ['production'],
    });
    container.registerApplication(keys.Mailer, {
      useFactory: consoleMailer,
      environments: ['development', 'test'],
      decorators: [shouting],
    });
    container.registerDependent(InStock, { multi: true, as: [keys.Check] });
    container.registerDependent(Paid, { multi: true, as: [keys.Check] });
    container.registerDependent(keys.Receipt, { deps: [keys.Currency], useClass: Receipt });
    container.registerSession(Cart, {
      deps: [keys.User, optional(keys.Metrics)],
      useFactory: (_user: User, _metrics: Metrics | undefined) => new Cart(_user, undefined, _metrics),
    });
    container.registerScoped('request', Checkout, {
      deps: [Cart, named(Db, 'replica'), Events, instance(keys.Receipt)],
      useFactory: (
        _cart: Cart,
        _db: Db,
        _events: Events,
        _receipt: Instance<Receipt, [_total: number, _note: string | undefined]>,
      ) =>
        new Checkout(_cart, _db, _events, (_total, _note) => _receipt.get({ args: [_total, _note] })),
    });
    container.registerApplication(SqlOrders, {
      deps: [Db, keys.Mailer, all(keys.Check), instance(Cart), optional(instance(keys.Metrics))],
      useClass: observed(
        (_db: Db, _mailer: Mailer, _checks: Check[], _cart: Instance<Cart>, _metrics: Instance<Metrics> | undefined) =>
          new SqlOrders(_db, _mailer, _checks, () => _cart.get(), _metrics && (() => _metrics.get())),
        [['onSignedUp', Observes(SignedUp)]],
      ),
      annotations: true,
      as: [keys.RepositoryOfReceipt],
      interceptors: [
        logged,
        onMethod('find', logged),
        (...args: Parameters<typeof timed>) => onMethod('find', timed(...args)),
      ],
    });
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

/** Has an interceptor see the calls of one method only. */
function onMethod<T>(
  method: string,
  interceptor: Pick<Interceptor<T>, 'aroundInvoke'>,
): Pick<Interceptor<T>, 'aroundInvoke'> {
  return {
    aroundInvoke: (call, bean) => (call.method === method ? interceptor.aroundInvoke!(call, bean) : call.proceed()),
  };
}
