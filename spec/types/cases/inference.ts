// Right uses of the register methods, and the types that they give to callbacks.
import { all, Container, ddi, forward, instance, named, optional, proxy, token } from 'beanbus';
import type { ArgsOf, BeanOptions, Class, Dep, Dependency, Key, Resolver, Token, ValueOf } from 'beanbus';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `exactly<T>()(value)` compiles only if the value's type is `T`, and so not if it is `any`. */
declare function exactly<T>(): <V>(value: V, ...wrong: Same<T, V> extends true ? [] : [never]) => V;

const Url = token<string>('Url');
const Port = token<number>('Port');
const Report = token<{ year: number }, [year: number]>('Report');
const Page = token<{ size: number }, [size?: number]>('Page');
const Mode = token<{ mode: 'dev' | 'prod' }, [verbose: boolean]>('Mode');
class Db {
  constructor(readonly url: string) {}
}
class Pooled extends Db {
  readonly size = 1;
}
class Log {
  readonly lines: string[] = [];
}

// Callbacks
ddi.registerSingleton(Db, {
  deps: [Url],
  decorators: [(db) => exactly<Db>()(db)],
  interceptors: [{ aroundGet: (db) => exactly<Db>()(db) }, (beans) => (exactly<Resolver>()(beans), {})],
  postConstruct: (db) => exactly<Db>()(db),
  dispose: (db) => exactly<Db>()(db),
});
ddi.registerSingleton(Db, { useClass: Pooled, deps: [Url], as: [Pooled], dispose: (db) => exactly<Db>()(db) });
ddi.registerSingleton(Db, (beans) => new Pooled(exactly<Resolver>()(beans).get(Url)), {
  dispose: (db) => exactly<Db>()(db),
});
ddi.registerSession(Db, { provided: true, dispose: (db) => exactly<Db>()(db) });
ddi.registerScoped('job', Port, {
  useFactory: (url, logs) => exactly<string | undefined>()(url)?.length ?? exactly<Log[]>()(logs).length,
  deps: [optional(Url), all(Log)],
});
ddi.registerDependent(Report, { deps: [Db], useFactory: (_, year) => ({ year: exactly<number>()(year) }) });
ddi.registerApplication(Report, (_, year) => ({ year: exactly<number>()(year) }));

// Constructors
class Box<T> {
  constructor(readonly value: T) {}
}
class Overloaded {
  constructor(port: number);
  constructor(url: string, log: Log);
  constructor(
    readonly first: unknown,
    readonly log?: Log,
  ) {}
}
class Lenient {
  constructor(
    readonly db?: Db,
    readonly port = 80,
  ) {}
}
class Many {
  constructor(_db: Db, ..._logs: Log[]) {}
}
ddi.registerSingleton(Box, { deps: [Url] }).registerSingleton(Box<number>, { deps: [Port] });
ddi.registerSingleton(token<Box<string>>('Text'), { useClass: Box, deps: [Url] });
ddi.registerSingleton(Overloaded, { deps: [Url, Log] });
ddi.registerSingleton(Overloaded, { useClass: Overloaded, deps: [Port] });
ddi.registerSingleton(Lenient).registerSingleton(Lenient, {}).registerSingleton(Lenient, undefined);
ddi.registerSingleton(Lenient, { deps: [optional(Db)] }).registerSingleton(Lenient, { deps: [Db, Port] });
ddi.registerSingleton(Many, { deps: [Db] }).registerSingleton(Many, { deps: [Db, Log, named(Log, 'audit')] });
ddi.registerSingleton(Log, { useClass: Log, deps: [Db] }).registerSingleton(Port, { useFactory: () => 1, deps: [Db] });

// A singleton whose token has args that it does without
class ThisYear {
  constructor(readonly year = 2026) {}
}
class AnyYear {
  readonly year: number;
  constructor(_db: Db, year: number | undefined) {
    this.year = year ?? 2026;
  }
}
ddi.registerSingleton(Report, () => ({ year: 2026 })).registerSingleton(Report, (beans) => ({ year: beans.get(Port) }));
ddi.registerSingleton(Report, (_, year = 2026) => ({ year: exactly<number>()(year) }));
ddi.registerSingleton(Report, async (_: Resolver, year: number | undefined) => ({ year: year ?? 2026 }));
ddi.registerSingleton(Report, { useFactory: (port) => ({ year: exactly<number>()(port) }), deps: [Port] });
ddi.registerSingleton(Report, { useClass: ThisYear, as: [ThisYear], dispose: (it) => exactly<number>()(it.year) });
ddi.registerSingleton(Report, { useClass: AnyYear, deps: [Db] });
ddi.registerSingleton(Report, (_) => new ThisYear(), { as: [ThisYear] });
ddi.registerSingleton(Mode, () => ({ mode: 'dev' })).registerSingleton(Mode, async (_) => ({ mode: 'dev' }));
ddi.registerSingleton(Mode, { useFactory: () => ({ mode: 'dev' }) });
ddi.registerSingleton(Mode, { useFactory: (_) => ({ mode: 'dev' }), deps: [Db] });
ddi.registerSingleton(Page, (_, size) => ({ size: exactly<number | undefined>()(size) ?? 10 }));

// Options in a variable
const shared: BeanOptions<Db> = { qualifier: 'main', dependsOn: [Log] };
const own = { deps: [Url] } as const;
const made = { useFactory: (url: string) => new Db(url), deps: [Url] } as const;
const hooks = { dispose: (db: Db) => db.url };
ddi
  .registerSingleton(Db, own)
  .registerSingleton(Db, made)
  .registerSingleton(Db, { ...own, ...hooks });
ddi.registerSingleton(Db, () => new Db(''), hooks).registerSingleton(Db, { useClass: Pooled, ...own });
ddi.registerSingleton(Db, { deps: [Url], dependsOn: shared.dependsOn });

// What a bean waits for
const declared: Dependency<Db> = proxy(Db);
const anyDeps: Dep[] = [Db, instance(Db)];
let either = proxy(Db);
either = named(Db, 'eu');
ddi.registerSingleton(Log, { dependsOn: [Db, Url, String, all(Db), optional(named(Db, 1)), forward(() => Db)] });
ddi.registerSingleton(Log, { dependsOn: [declared, optional(declared), forward(() => declared), ...anyDeps] });
shared.dependsOn satisfies readonly Dep[] | undefined;

// Wrappers
export function wrappers<T, K extends Key, D extends Dep, C extends new () => object, Args extends unknown[]>(
  keys: { token: Token<T>; key: Key<T>; any: K; type: Class<T>; withArgs: Token<T, Args>; dep: Dep<T>; anyDep: D },
  types: { plain: new () => T; onDb: new (db: Db) => T; any: C; withArgs: new (...args: Args) => T },
  make: { value: () => T; ofKey: (beans: Resolver, ...args: ArgsOf<K>) => ValueOf<K>; withArgs: (...args: Args) => T },
  method: 'registerSingleton' | 'registerApplication' | 'registerSession' | 'registerDependent',
): void {
  ddi.registerSingleton(keys.token, make.value).registerApplication(keys.token, make.value);
  ddi.registerSingleton(keys.token, { useClass: types.onDb, deps: [Db] });
  ddi.registerSingleton(keys.any, make.ofKey).registerDependent(keys.any, make.ofKey);
  ddi.registerSingleton(keys.withArgs, (_, ...args) => make.withArgs(...args));
  ddi.registerDependent(keys.withArgs, { useClass: types.withArgs });
  ddi.registerSingleton(types.plain).registerSingleton(types.any).registerScoped('job', types.plain);
  ddi.registerSingleton(types.onDb, { deps: [Db], dispose: (it) => it satisfies T });
  ddi.registerSession(keys.token, { provided: true });
  ddi.registerSingleton(Log, { dependsOn: [keys.token, keys.type, keys.dep, keys.anyDep] });
  ddi.registerSingleton(Log, { dependsOn: [optional(keys.token), forward(() => keys.type), named(keys.token, 1)] });
  ddi[method](keys.token, make.value)
    [method](Db, { deps: [Url] })
    [method](Db, { useClass: Pooled, deps: [Url] });
  ddi[method](Port, (beans) => beans.get(Url).length);
}
export const forwarded = (...args: Parameters<Container['registerSingleton']>) => ddi.registerSingleton(...args);
forwarded(Log);
forwarded(Log, { qualifier: 1 });
export const methods: Container['registerApplication'][] = [ddi.registerSingleton, ddi.registerSession];
export const eager: Container['registerSingleton'] = ddi.registerDependent;

// Chains
class App extends Container {
  readonly title = '';
}
exactly<App>()(new App().registerSingleton(Log).registerScoped('job', Port, () => 1));
exactly<App>()(new App().registerSingleton(Report, () => ({ year: 2026 })));
