import type { Events, Interceptor, Streams } from 'beanbus';

export class Placed {}
export interface Db {}
export const timed: Interceptor = { aroundInvoke: ({ proceed }) => proceed() };
export const cached = <T>(instance: T): T => instance;

/** @Provided */
export interface Config {}

/** @Provided session */
export interface User {}

/** @Produces singleton */
export async function connect(config: Config): Promise<Db> {
  return {};
}

/** @Produces application @Named replica */
export async function connectReplica(config: Config): Promise<Db> {
  return {};
}

/** @ApplicationScoped @Entrypoint */
export class Reports {
  constructor(/** @Named replica */ db: Db, streams: Streams) {}
}

/** @Dependent */
export class Line {
  constructor(db: Db, /** @Assisted */ item: string, /** @Assisted */ count: number) {}
}

/** @Singleton @Entrypoint @Intercepted timed @Decorated cached */
export class Orders {
  constructor(db: Db, lineOf: (item: string, count: number) => Line, reports: () => Reports, events: Events) {}
  /** @Observes */
  onPlaced(event: Placed): void {}
  /** @Intercepted timed */
  place(): void {}
}

/** @SessionScoped @Entrypoint */
export class Cart {
  constructor(user: User, orders: Orders) {}
  async onPostConstruct(): Promise<void> {}
}

/** @Scoped request @Entrypoint */
export class Page {
  constructor(user: () => User) {}
  [Symbol.dispose](): void {}
}
