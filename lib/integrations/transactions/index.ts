/** @module beanbus/transactions */
import { Events } from '../../bus/types.js';
import { Shutdown } from '../../container/announcements.js';
import { stateOf, type Container } from '../../container/container.js';
import { aDuration, aFunction, anything, check, checkOptions, having, type Rules } from '../../core/checks.js';
import type { Dep, Injected, Instance } from '../../core/dependencies.js';
import { BeanNotReadyError } from '../../core/bean-errors.js';
import { InvalidArgumentError } from '../../core/errors.js';
import { checkKey, isObject, nameOf, type Class, type Key, type ValueOf } from '../../core/keys.js';
import { after, isThenable } from '../../core/promises.js';
import type { BeanInfo, Interceptor, Invocation, Resolver } from '../../registry/types.js';
import { Database, type Propagation } from './database.js';

export type { Propagation } from './database.js';
export { RollbackError } from './errors.js';

/** The options of `registerTransactions`. `Client` is the type of its key. */
export interface RegisterTransactionsOptions<Client, Source extends Dep> {
  /** The pool or connection, which the key reaches outside a transaction. */
  readonly source: Source &
    (Injected<Source> extends Client ? unknown : { readonly "does not have the key's type": never });
  /** Begins a transaction and awaits `work` with its client. Then it commits or, if `work` rejects, rolls back and rejects. */
  readonly begin: (source: Injected<Source>, work: (client: Client) => Promise<unknown>) => PromiseLike<unknown>;
  /** Milliseconds that a `'new'` transaction waits for a connection while its caller holds one. The default is 10,000. */
  readonly nestedTimeout?: number;
}

/** The options of `transactional` and `inTransaction`. */
export interface TransactionOptions {
  /** `'required'`, the default, joins the current transaction or begins one. `'new'` always begins. `'mandatory'` only joins. */
  readonly propagation?: Propagation;
}

const rules: Rules = {
  propagation: [
    "'required', 'new' or 'mandatory'",
    (value) => value === 'required' || value === 'new' || value === 'mandatory',
  ],
};

/** Registers `key` as a stand-in that any bean may hold. It reaches the current transaction's client, or else the source. */
export function registerTransactions<K extends Key<object>, Source extends Dep>(
  container: Container,
  key: K,
  options: RegisterTransactionsOptions<ValueOf<K>, Source>,
): void {
  check(container, having('openContext'), 'The container of registerTransactions');
  checkKey(key, 'The key of registerTransactions');
  checkOptions(
    options ?? null,
    { source: anything, begin: aFunction, nestedTimeout: aDuration },
    'registerTransactions',
  );
  const { source, begin, nestedTimeout = 10_000 } = options;
  check(begin, aFunction, 'The begin of registerTransactions');
  const state = stateOf(container);
  state.currentContext.checkCarries();
  const useFactory = (deps: { source: object; events: Events }): object => {
    check(deps.source, ['a pool or a connection', isObject], `The source of ${nameOf(key)}`);
    const database = new Database(nameOf(key), useFactory, state, deps.source, begin as never, nestedTimeout);
    // So that a transaction which commits while the container closes still has subscribers for its events.
    deps.events.subscribe(Shutdown, function awaitTransactions() {
      return database.idle();
    });
    return database.standIn();
  };
  // An unload must not take the source and the subscribers from a running transaction. A close has waited already.
  const aroundDestroy = (bean: object): unknown => (state.closure ? undefined : Database.behind(bean)?.idle());
  container.registerApplication(
    key as Key<object>,
    { useFactory, interceptors: [{ aroundDestroy }], deps: { source, events: Events } } as never,
  );
}

/** Runs `work` in a transaction of `key`, which commits if it succeeds and rolls back if it fails. */
export async function inTransaction<T>(
  container: Container,
  key: Key<object>,
  work: () => T,
  options?: TransactionOptions,
): Promise<Awaited<T>> {
  check(container, having('openContext'), 'The container of inTransaction');
  checkKey(key, 'The key of inTransaction');
  check(work, aFunction, 'The work of inTransaction');
  checkOptions(options, rules, 'inTransaction');
  return withDatabase(container.getInstance(key as Class), key, (database) => database.run(work, options?.propagation));
}

/** An interceptor that runs each call in a transaction of `key`. The methods that it applies to must return promises. */
export function transactional(key: Key<object>, options?: TransactionOptions): (resolver: Resolver) => Interceptor {
  checkKey(key, 'The key of transactional');
  checkOptions(options, rules, 'transactional');
  return (resolver) => {
    const handle = resolver.getInstance(key as Class);
    return {
      aroundInvoke: async (call, bean) =>
        withDatabase(handle, key, (database) => database.run(() => proceedLater(call, bean), options?.propagation)),
    };
  };
}

/** At once if the bean is ready, so that a call joins its caller's transaction before that can finish. */
function withDatabase<T>(handle: Instance<unknown>, key: Key, use: (database: Database) => Promise<T>): Promise<T> {
  let bean;
  try {
    bean = handle.get();
  } catch (error) {
    if (!(error instanceof BeanNotReadyError)) throw error;
    return after(handle.getAsync(), (ready) => use(Database.of(ready, key)));
  }
  return use(Database.of(bean, key));
}

function proceedLater({ method, proceed }: Invocation<unknown>, { name }: BeanInfo): unknown {
  const result = proceed();
  if (isThenable(result)) return result;
  throw new InvalidArgumentError(
    `${name}.${String(method)} is transactional, so its caller gets a promise, but it does not return one.`,
    'Make it async, or put @Intercepted(transactional(…)) on the other methods alone.',
    [name],
  );
}
