// `deps` as a record. The wording of its mistakes is pinned in ../mistakes.
import { all, ddi, Dependent, forward, optional, Produces, Scoped, Singleton, token } from 'beanbus';
import type { Dep, Token } from 'beanbus';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<T>(): <V>(value: V, ...wrong: Same<T, V> extends true ? [] : [never]) => V;

const Url = token<string>('Url');
const Port = token<number>('Port');
const Report = token<{ year: number }, [year: number]>('Report');
const Mode = token<{ mode: 'dev' | 'prod' }>('Mode');
class Db {
  readonly url = '';
}
class Log {
  readonly lines: string[] = [];
}
abstract class Store {
  abstract count(): number;
}
interface Needs {
  db: Db;
  log?: Log;
}
class Orders extends Store {
  constructor(readonly needs: Needs) {
    super();
  }
  count = () => 0;
}
class YearReport {
  constructor(
    readonly needs: Needs,
    readonly year: number,
  ) {}
}

// A class as its own key
ddi.registerSingleton(Orders, { deps: { db: Db, log: optional(Log) }, dispose: (it) => exactly<Orders>()(it) });
ddi.registerApplication(Orders, { deps: { db: forward(() => Db) }, as: [Store], annotations: false });
ddi.registerSession(Orders, { deps: { db: Db, log: Log } }).registerScoped('job', Orders, { deps: { db: Db } });
ddi.registerDependent(Orders, { deps: [token<Needs>('Needs')] });
// @ts-expect-error: it is no Db
ddi.registerSingleton(Orders, { deps: { db: Db }, as: [Db] });
// @ts-expect-error: a mistyped option
ddi.registerSingleton(Orders, { deps: { db: Db }, qualifer: 1 });
// @ts-expect-error: a lone dep is no record
ddi.registerSingleton(Orders, { deps: Db });
// @ts-expect-error: a value is no dep
ddi.registerSingleton(Orders, { deps: { db: new Db() } });

// useClass and useFactory
ddi.registerApplication(Store, {
  useClass: Orders,
  deps: { db: Db },
  as: [Orders],
  dispose: (it) => exactly<Store>()(it),
});
ddi.registerScoped('job', Port, {
  useFactory: ({ url, log, dbs }) =>
    exactly<string>()(url).length + exactly<Db[]>()(dbs).length + Number(exactly<Log | undefined>()(log)),
  deps: { url: String, log: optional(Log), dbs: all(Db) },
});
ddi.registerSingleton(Store, {
  deps: { db: Db },
  useFactory: async (needs) => new Orders(exactly<{ db: Db }>()(needs)),
  as: [Orders],
});
ddi.registerSingleton(Store, { deps: { db: Db }, useFactory: (needs: Needs) => new Orders(needs) });
ddi.registerSingleton(Mode, { deps: { db: Db }, useFactory: (_) => ({ mode: 'dev' }) });
ddi.registerSingleton(Mode, { deps: { db: Db }, useFactory: (_: Needs) => ({ mode: 'dev' }) });
// @ts-expect-error: no such member
ddi.registerSingleton(Url, { deps: { db: Db }, useFactory: ({ log }) => String(log) });
// @ts-expect-error: it is no Db
ddi.registerSingleton(Store, { useClass: Orders, deps: { db: Db }, as: [Db] });

// A token's args follow the object
ddi.registerDependent(Report, { useClass: YearReport, deps: { db: Db } });
ddi.registerDependent(Report, {
  deps: { db: Db },
  useFactory: ({ db }, year) => ({ db, year: exactly<number>()(year) }),
});
ddi.registerSingleton(Report, { deps: { port: Port }, useFactory: ({ port }) => ({ year: exactly<number>()(port) }) });
// @ts-expect-error: a dep has nobody to pass args
ddi.registerDependent(Port, { deps: { report: Report }, useFactory: (_: unknown) => 1 });

// Constructors
class Box<T> {
  constructor(readonly held: { value: T }) {}
}
class Lenient {
  constructor(
    readonly needs: Partial<Needs> = {},
    readonly port = 80,
  ) {}
}
class Open {
  constructor(readonly needs: unknown) {}
}
class ByName {
  constructor(readonly logs: Record<string, Log>) {}
}
ddi.registerSingleton(Box, { deps: { value: Url } }).registerSingleton(Box<number>, { deps: { value: Port } });
ddi.registerSingleton(token<Box<string>>('Text'), { useClass: Box, deps: { value: Url } });
ddi.registerSingleton(Lenient, { deps: {} }).registerSingleton(Lenient, { deps: { log: Log } });
ddi.registerSingleton(Open, { deps: { db: Db } }).registerSingleton(ByName, { deps: { audit: Log, access: Log } });
// @ts-expect-error: the box holds another type
ddi.registerSingleton(token<Box<string>>('Text'), { useClass: Box, deps: { value: Port } });
// @ts-expect-error: every member must be a Log
ddi.registerSingleton(ByName, { deps: { audit: Log, access: Db } });

// In a variable, which needs no `as const`
const deps = { db: Db, log: optional(Log) };
const surplus = { ...deps, url: Url };
const options = { useClass: Orders, deps };
ddi.registerSingleton(Orders, { deps }).registerSingleton(Store, options);
// @ts-expect-error: url is not taken
ddi.registerSingleton(Orders, { deps: surplus });

export function wrappers<T>(
  key: Token<T>,
  dep: Dep<Db>,
  type: new (needs: Needs) => T,
  method: 'registerSingleton' | 'registerApplication' | 'registerSession' | 'registerDependent',
): void {
  ddi.registerSingleton(type, { deps: { db: dep } }).registerDependent(key, { useClass: type, deps });
  ddi.registerApplication(key, { useFactory: ({ value }) => value, deps: { value: key } });
  ddi[method](Orders, { deps })[method](Store, { useFactory: (needs) => new Orders(needs), deps });
}

// Annotations
@Singleton({ deps, as: [Store], postConstruct: (it) => it.count() })
class Annotated extends Orders {
  @Produces(Url, { deps: { db: Db }, scope: 'singleton', dispose: (url) => exactly<string>()(url) })
  async url({ db }: Needs): Promise<string> {
    return db.url;
  }
  @Produces(Report, { deps }) static report(_: Needs, year: number): { year: number } {
    return { year };
  }
  // @ts-expect-error: the wrong result
  @Produces(Port, { deps }) text(_: Needs): string {
    return '';
  }
  // @ts-expect-error: a field is no method
  @Produces(Port, { deps }) field = (_: Needs): number => 1;
}
@Scoped('job', { deps: { db: Db } })
class InJob extends Orders {}
// @ts-expect-error: it is no Db
@Dependent({ deps, as: [Db] })
class NoDb extends Orders {}
// @ts-expect-error: abstract
@Dependent({ deps })
abstract class Unmakeable extends Orders {}
const service = Dependent({ deps });
@service
class Served extends Orders {}
// @ts-expect-error: it takes no deps
@service
class Unserved {}

// Untyped options are not taken for a record
@Scoped('job', JSON.parse('{}'))
class Untyped {
  @Produces(Port, JSON.parse('{}')) port(): number {
    return 80;
  }
  @Produces(Url, { deps: JSON.parse('[]') }) url(): string {
    return '';
  }
}
