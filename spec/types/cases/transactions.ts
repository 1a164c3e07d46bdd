import { Container, Intercepted, token } from 'beanbus';
import { inTransaction, registerTransactions, transactional } from 'beanbus/transactions';

interface Queryable {
  query(text: string): Promise<unknown>;
}
declare class Pool implements Queryable {
  query(text: string): Promise<unknown>;
  transaction<T>(work: (client: Queryable) => Promise<T>): Promise<T>;
}
const Db = token<Queryable>('Db');
const Url = token<string>('Url');
const container = new Container();

registerTransactions(container, Db, { source: Pool, begin: (pool, work) => pool.transaction(work) });
// @ts-expect-error: outside a transaction, the source must serve as the key's type
registerTransactions(container, Db, { source: Url, begin: async () => {} });
// @ts-expect-error: the work needs a client
registerTransactions(container, Db, { source: Pool, begin: (_, work) => work({}) });
// @ts-expect-error: begin must be awaitable
registerTransactions(container, Db, { source: Pool, begin: (pool, work) => void work(pool) });

const count: Promise<number> = inTransaction(container, Db, async () => 1, { propagation: 'new' });
// @ts-expect-error: no such propagation
transactional(Db, { propagation: 'nested' });
// @ts-expect-error: a primitive has no transactions
transactional(Url);

class Orders {
  @Intercepted(transactional(Db)) async place(): Promise<void> {}
}
container.registerApplication(Orders, { interceptors: [transactional(Db)], annotations: false });
