import { all, ddi, forward, inject, instance, named, optional, proxy, token } from 'beanbus';
import type { Instance, Interceptor } from 'beanbus';

const Url = token<string>('Url');
const Port = token<number>('Port');
const Report = token<{ year: number }, [year: number]>('Report');
class Db {
  constructor(readonly url: string) {}
}
abstract class Orders {
  abstract count(): number;
}
class SqlOrders extends Orders {
  constructor(readonly db: Db) {
    super();
  }
  count = () => 0;
}
class YearReport {
  constructor(
    readonly db: Db,
    readonly year: number,
  ) {}
}
class Late {
  constructor(
    readonly maybe: Db | undefined,
    readonly every: Db[],
    readonly handle: Instance<Db>,
    readonly db: Db,
  ) {}
}

ddi.registerSingleton(Db, { deps: [Url] }).registerSession(Db, { deps: [String] });
ddi.registerDependent(Db, { deps: [forward(() => named(Url, 'eu'))] });
// @ts-expect-error: the deps are missing
ddi.registerSingleton(Db);
// @ts-expect-error: too few
ddi.registerSingleton(Db, { deps: [] });
// @ts-expect-error: too many
ddi.registerSingleton(Db, { deps: [Url, Url] });
// @ts-expect-error: of the wrong type
ddi.registerSingleton(Db, { deps: [Port] });
// @ts-expect-error: of the wrong primitive
ddi.registerSingleton(Db, { deps: [Number] });
// @ts-expect-error: may be undefined
ddi.registerSingleton(Db, { deps: [optional(Url)] });
// @ts-expect-error: a mistyped option
ddi.registerSingleton(Db, { deps: [Url], qualifer: 1 });
// @ts-expect-error: abstract
ddi.registerSingleton(Orders);

ddi.registerApplication(Late, { deps: [optional(Db), all(Db), instance(Db), proxy(Db)] });
// @ts-expect-error: in the wrong order
ddi.registerApplication(Late, { deps: [optional(Db), instance(Db), all(Db), proxy(Db)] });
// @ts-expect-error: a primitive has no proxy
proxy(Url);

ddi.registerApplication(Orders, { useClass: SqlOrders, deps: [Db] });
// @ts-expect-error: the deps are missing
ddi.registerApplication(Orders, { useClass: SqlOrders });
// @ts-expect-error: the wrong dep
ddi.registerApplication(Orders, { useClass: SqlOrders, deps: [Url] });
// @ts-expect-error: not an Orders
ddi.registerApplication(Orders, { useClass: Db, deps: [Url] });

ddi.registerApplication(Port, { useFactory: async (url, db) => url.length + db.url.length, deps: [Url, Db] });
ddi.registerApplication(Port, (beans) => beans.get(Url).length);
// @ts-expect-error: the wrong result
ddi.registerApplication(Port, () => 'text');
// @ts-expect-error: the wrong result, later
ddi.registerApplication(Port, { useFactory: async () => 'text' });
// @ts-expect-error: the wrong parameter
ddi.registerApplication(Port, { useFactory: (n: number) => n, deps: [Url] });
// @ts-expect-error: a class is no factory
ddi.registerApplication(Orders, SqlOrders);

ddi.registerObject(Port, 80).registerObject(Port, Promise.resolve(80)).registerObject(Boolean, true);
// @ts-expect-error: the wrong value
ddi.registerObject(Port, '80');
// @ts-expect-error: the wrong value
ddi.refreshObject(Port, '80');

ddi.registerSingleton(SqlOrders, { deps: [Db], as: [Orders] });
// @ts-expect-error: it is no Db
ddi.registerSingleton(SqlOrders, { deps: [Db], as: [Db] });

ddi.registerDependent(Report, { useClass: YearReport, deps: [Db] }).registerDependent(Report, (_, year) => ({ year }));
ddi.get(Report, { args: [2026] }).year satisfies number;
ddi.getInstance(Report).get({ args: [2026] });
// @ts-expect-error: the args are missing
ddi.get(Report);
// @ts-expect-error: the wrong args
ddi.get(Report, { args: ['2026'] });
// @ts-expect-error: a dep has nobody to pass args
inject(Report);

ddi.get(String) satisfies string;
inject(all(Orders)) satisfies Orders[];
// @ts-expect-error: may be undefined
ddi.getOptional(Db).url;
// @ts-expect-error: no key
ddi.get('Db');

const timing: Interceptor = { aroundInvoke: (call) => call.proceed(), aroundGet: (it) => it };
const forDb: Interceptor<Db> = { aroundGet: (db) => new Db(db.url) };
ddi.interceptAll(timing).interceptAll(() => timing);
ddi.registerSingleton(Db, { deps: [Url], interceptors: [timing, forDb, () => timing, { aroundGet: (db) => db }] });
ddi.addInterceptor(Db, [{ aroundDispose: (db) => db.url.length }]).addDecorator(Db, [(db) => new Db(db.url)]);
// @ts-expect-error: an interceptor of another type
ddi.addInterceptor(Orders, [forDb]);
// @ts-expect-error: not for every bean
ddi.interceptAll(forDb);
// @ts-expect-error: gives another type
ddi.addInterceptor(Db, [{ aroundGet: () => 1 }]);
// @ts-expect-error: gives another type
ddi.addDecorator(Db, [(db) => db.url]);
// @ts-expect-error: takes another type
ddi.registerSingleton(Db, { deps: [Url], dispose: (orders: Orders) => orders.count() });

ddi.registerScoped('request', Db, { deps: [Url] }).registerScoped('job', Port, () => 1);
ddi.registerScoped('request', Port, { provided: true }).registerSession(Orders, { provided: true });
ddi.openContext('request').provide(Port, 1).get(Port) satisfies number;
// @ts-expect-error: the deps are missing
ddi.registerScoped('request', Db);
// @ts-expect-error: nothing could provide it
ddi.registerSingleton(Port, { provided: true });
// @ts-expect-error: the wrong value
ddi.openContext('request').provide(Port, '1');

const Mode = token<{ mode: 'dev' | 'prod'; pair: [string, number] }>('Mode');
ddi.registerSingleton(Mode, () => ({ mode: 'dev', pair: ['a', 1] }));
ddi.registerSingleton(Mode, async (_beans) => ({ mode: 'dev', pair: ['a', 1] }));
ddi.registerSingleton(Mode, { useFactory: () => ({ mode: 'dev', pair: ['a', 1] }) });
ddi.registerObject(Mode, { mode: 'dev', pair: ['a', 1] }).registerSingleton(token<'a' | 'b'>('Letter'), () => 'a');
ddi.registerSingleton(Orders, (beans) => new SqlOrders(beans.get(Db)), { as: [Orders] });
ddi.registerSingleton(Orders, () => new SqlOrders(new Db('')), { as: [SqlOrders] });
ddi.registerSingleton(Orders, { useClass: SqlOrders, deps: [Db], as: [SqlOrders] });
// @ts-expect-error: no such mode
ddi.registerSingleton(Mode, () => ({ mode: 'test', pair: ['a', 1] }));
// @ts-expect-error: it is no Db
ddi.registerSingleton(Orders, (beans) => new SqlOrders(beans.get(Db)), { as: [Db] });

class Pool {
  private constructor(readonly url: string) {}
  static open = async (): Promise<Pool> => new Pool('');
}
ddi.registerSingleton(Pool, Pool.open).get(Pool).url satisfies string;
ddi.registerSingleton(Url, { useFactory: (pool) => pool.url, deps: [Pool] });
// @ts-expect-error: the container cannot call the constructor
ddi.registerSingleton(Pool, { deps: [Url] });
// @ts-expect-error: a function is no key
ddi.registerSingleton(SqlOrders, { deps: [() => Db] });
