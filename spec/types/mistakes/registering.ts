// Each call is wrong. The comment above it has the words that the compiler's message must hold.
// Those of registerApplication are tried on every other register method too.
import { ddi, forward, instance, optional, proxy, token } from 'beanbus';

const Url = token<string>('Url');
const Port = token<number>('Port');
const Report = token<{ year: number }, [year: number]>('Report');
const Greeting = token<string, [name: string]>('Greeting');
class Db {
  constructor(readonly url: string) {}
}
class Log {
  readonly lines: string[] = [];
}
abstract class Store {
  abstract count(): number;
}
class Orders extends Store {
  constructor(
    readonly db: Db,
    readonly log: Log,
  ) {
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
class Shop extends Store {
  constructor(readonly needs: { db: Db; log: Log; url?: string }) {
    super();
  }
  count = () => 0;
}
declare function openShop(needs: { db: Db; log: Log }): Shop;
declare function openOrders(db: Db, log: Log): Orders;
declare const forAnyBean: import('beanbus').Interceptor;
const unordered = [Db, Log];
declare const uncertain: readonly [typeof Url] | readonly [];
const swapped = { deps: [Log, Db] } as const;

// → "deps are in the wrong order: deps[0] must supply", Db
ddi.registerApplication(Orders, { deps: [Log, Db] });
// → "deps[1] does not suit its parameter, which takes", Log
ddi.registerApplication(Orders, { deps: [Db, optional(Log)], dispose: (orders) => orders.count() });
// → "deps are in the wrong order: deps[0] must supply", Db
ddi.registerApplication(Orders, swapped);
// → "deps are in the wrong order: deps[0] must supply", Db
ddi.registerApplication(Orders, { deps: [Log, Db], interceptors: [forAnyBean] });
// → "too few deps: add one for each of", [log: Log]
ddi.registerApplication(Orders, { deps: [Db] });
// → "too few deps: add one for each of", [url: string]
ddi.registerApplication(Db, { deps: uncertain });
// → "too many deps: the constructor takes only", [db: Db, log: Log]
ddi.registerApplication(Orders, { deps: [Db, Log, Url] });
// → "too many deps: the constructor takes only", []
ddi.registerApplication(Log, { deps: [Db] });
// → "deps is missing: it needs one dep for each of", [db: Db, log: Log]
ddi.registerApplication(Orders);
// → "deps is missing: it needs one dep for each of", [db: Db, log: Log]
ddi.registerApplication(Orders, { qualifier: 'eu' });
// → the order of deps is not known
ddi.registerApplication(Orders, { deps: unordered });
// → this key has no public constructor
ddi.registerApplication(Store);
// → this key has no public constructor
ddi.registerApplication(Port, { deps: [Db] });

// → "useClass does not make the key's type, which is", Store
ddi.registerApplication(Store, { useClass: Db, deps: [Url] });
// → useClass must be a class with a public constructor
ddi.registerApplication(Store, { useClass: Store });
// → useClass must be a class with a public constructor
ddi.registerApplication(Store, { useClass: openOrders, deps: [Db, Log] });
// → "deps are in the wrong order: deps[0] must supply", Db
ddi.registerApplication(Store, { useClass: Orders, deps: [Log, Db] });
// → "too few deps: add one for each of", [log: Log]
ddi.registerApplication(Store, { useClass: Orders, deps: [Db], postConstruct: (store) => store.count() });
// → "deps is missing: it needs one dep for each of", [db: Db, log: Log]
ddi.registerApplication(Store, { useClass: Orders });
// → give useClass or useFactory, not both
ddi.registerApplication(Log, { useClass: Log, useFactory: () => new Log() });

// → "deps are in the wrong order: deps[0] must supply", Db
ddi.registerApplication(Store, { useFactory: openOrders, deps: [Log, Db] });
// → "too few deps: add one for each of", [log: Log]
ddi.registerApplication(Store, { useFactory: (db: Db, log: Log) => new Orders(db, log), deps: [Db] });
// → too few deps: add one for each of
ddi.registerApplication(Store, { useFactory: (db, log) => new Orders(db, log), deps: [Db] });
// → "deps is missing: it needs one dep for each of", [db: Db, log: Log]
ddi.registerApplication(Store, { useFactory: openOrders });
// → "the factory does not give the key's type, which is", number
ddi.registerApplication(Port, { useFactory: (db) => db.url, deps: [Db] });
// → "the factory does not give the key's type, which is", number
ddi.registerApplication(Port, { useFactory: async () => 'text' });
// → "the factory does not give the key's type, which is", number
ddi.registerApplication(Port, () => 'text');
// → "the factory does not give the key's type, which is", number
ddi.registerApplication(Port, (beans) => beans.get(Url), { qualifier: 'eu' });
// → for deps, write { useFactory, deps }
ddi.registerApplication(Store, openOrders);

// → "deps lacks a member: add", "log"
ddi.registerApplication(Shop, { deps: { db: Db } });
// → "deps.log does not suit its member, which takes", Log
ddi.registerApplication(Shop, { deps: { db: Db, log: Port } });
// → "deps.db does not suit its member, which takes", Db
ddi.registerApplication(Shop, { deps: { db: optional(Db), log: Log } });
// → deps.port is not taken: the members are
ddi.registerApplication(Shop, { deps: { db: Db, log: Log, port: Port } });
// → "deps lacks a member: add", "log"
ddi.registerApplication(Store, { useClass: Shop, deps: { db: Db } });
// → "deps.log does not suit its member, which takes", Log
ddi.registerApplication(Store, { useClass: Shop, deps: { db: Db, log: Port } });
// → "deps.db does not suit its member, which takes", Db
ddi.registerApplication(Store, { useClass: Shop, deps: { db: optional(Db), log: Log } });
// → deps.port is not taken: the members are
ddi.registerApplication(Store, { useClass: Shop, deps: { db: Db, log: Log, port: Port } });
// → "deps lacks a member: add", "log"
ddi.registerApplication(Store, { useFactory: openShop, deps: { db: Db } });
// → "deps.log does not suit its member, which takes", Log
ddi.registerApplication(Store, { useFactory: openShop, deps: { db: Db, log: Port } });
// → "deps.db does not suit its member, which takes", Db
ddi.registerApplication(Store, { useFactory: openShop, deps: { db: optional(Db), log: Log } });
// → deps.port is not taken: the members are
ddi.registerApplication(Store, { useFactory: openShop, deps: { db: Db, log: Log, port: Port } });
// → deps.lgo is not taken: the members are
ddi.registerApplication(Shop, { deps: { db: Db, lgo: Log }, dispose: (shop) => shop.count() });
// → deps.db is not taken
ddi.registerApplication(Log, { deps: { db: Db } });
// → "a record of deps gives one object: write a list for", [db: Db, log: Log]
ddi.registerApplication(Orders, { deps: { db: Db, log: Log } });
// → "the factory does not give the key's type, which is", number
ddi.registerApplication(Port, { useFactory: ({ db }) => db.url, deps: { db: Db } });
// → a singleton is made without its token's args
ddi.registerSingleton(Report, { useFactory: (_needs, year) => ({ year }), deps: { db: Db } });

// → a class is not a factory: write { useClass: TheClass }
ddi.registerApplication(Store, Orders);
// → a class is not a factory: write { useClass: TheClass }
ddi.registerApplication(Store, Orders, { deps: [Db, Log] });
// → a class is not a factory: write { useClass: TheClass }
ddi.registerApplication(Store, { useFactory: Orders, deps: [Db, Log] });

// → 'qualifer' does not exist
ddi.registerApplication(Db, { deps: [Url], qualifer: 'eu' });
// → is not a type of the bean
ddi.registerApplication(Db, { deps: [Url], as: [Log] });
// → only a factory is followed by options
ddi.registerApplication(Db, { deps: [Url] }, { qualifier: 'eu' });
// → resolved late, so dependsOn cannot wait for it
ddi.registerApplication(Log, { dependsOn: [proxy(Db)] });
// → resolved late, so dependsOn cannot wait for it
ddi.registerApplication(Log, () => new Log(), { dependsOn: [Url, optional(instance(Db))] });
// → resolved late, so dependsOn cannot wait for it
ddi.registerApplication(Log, { useClass: Log, dependsOn: [forward(() => optional(proxy(Db)))] });
// → resolved late, so dependsOn cannot wait for it
ddi.registerObject(Port, 80, { dependsOn: [instance(Db)] });

// → a singleton is made without its token's args
ddi.registerSingleton(Report, { useClass: YearReport, deps: [Db] });
// → a singleton is made without its token's args
ddi.registerSingleton(Report, { useFactory: (_db, year) => ({ year }), deps: [Db] });
// → a singleton is made without its token's args
ddi.registerSingleton(Greeting, (_, name) => `Hello, ${name}`);
// → a singleton is made without its token's args
ddi.registerSingleton(Greeting, { useFactory: (name: string) => name });
// → "after deps come the token's args, which do not suit", [db: Db, year: number]
ddi.registerDependent(Report, { useClass: YearReport });
// → only registerSession and registerScoped take provided
ddi.registerDependent(Port, { provided: true });
