import {
  ApplicationScoped,
  Dependent,
  Inject,
  Intercepted,
  Observes,
  optional,
  PostConstruct,
  Produces,
  Scoped,
  Singleton,
  token,
} from 'beanbus';
import type { Interceptor } from 'beanbus';

const Url = token<string>('Url');
const Port = token<number>('Port');
abstract class Store {
  abstract url: string;
}
declare const timing: Interceptor;
declare const forStores: Interceptor<Store>;

@Singleton({ deps: [Url], as: [Store], postConstruct: (db) => db.url.length })
@Intercepted(timing, forStores)
class Db {
  constructor(public url: string) {}
}
@Scoped('request', { deps: [Db] })
class Tx {
  constructor(readonly db: Db) {}
}
// @ts-expect-error: the deps are missing
@Dependent
class Bare extends Tx {}
// @ts-expect-error: the deps are missing
@Singleton()
class Empty extends Tx {}
// @ts-expect-error: the wrong dep
@Singleton({ deps: [Port] })
class Wrong extends Tx {}
// @ts-expect-error: it is no Store
@Singleton({ deps: [Db], as: [Store] })
class NoStore extends Tx {}
// @ts-expect-error: an interceptor of another type
@Intercepted(forStores)
class NotIntercepted extends Tx {}

@ApplicationScoped
class Members {
  @Inject(Db) store!: Store;
  @Inject(optional(Db)) maybe?: Db;
  // @ts-expect-error: the wrong type
  @Inject(Port) url!: string;
  // @ts-expect-error: may be undefined
  @Inject(optional(Db)) db!: Db;
  @Inject(Db) private readonly hidden!: Store;
  @Inject(Url) protected inherited!: string;
  // @ts-expect-error: the wrong type, in a private field
  @Inject(Port) private readonly secret!: string;
  // @ts-expect-error: a method is no field
  @Inject(Port) method(): void {}
  // @ts-expect-error: a field is no method
  @PostConstruct() field = (): void => {};
  // @ts-expect-error: an interceptor of another type
  @Intercepted(forStores) pay(): void {}
  @PostConstruct private bare(): void {}

  @PostConstruct() @Intercepted(timing) async start(): Promise<void> {}
  // @ts-expect-error: nothing passes an argument
  @PostConstruct() startWith(port: number): void {}

  @Produces(Port, { scope: 'singleton', deps: [Url] }) async port(url: string): Promise<number> {
    return url.length;
  }
  // @ts-expect-error: the wrong result
  @Produces(Port) text(): string {
    return '';
  }
  // @ts-expect-error: the deps are missing
  @Produces(Url) echo(url: string): string {
    return url;
  }

  @Observes(Port, { ifExists: true, filter: (port) => port > 0 }) hear(port: number): void {}
  // @ts-expect-error: the wrong payload
  @Observes(Port) mishear(url: string): void {}
}

@Singleton({ deps: [Url] })
class Shelf extends Db {
  @Intercepted({ aroundInvoke: ({ target, proceed }) => proceed([target.url]) }) count(): void {}
  @Intercepted<Store>(forStores) weigh(): void {}
  @Produces(Port) static port(): number {
    return 80;
  }
}
// @ts-expect-error: it is no Store
@Intercepted<Store>(forStores)
class Explicit extends Tx {}
