// Each annotation is wrong, in either dialect. The comment above it has the words that the compiler's message must hold.
import { Dependent, optional, Produces, Scoped, Singleton, token } from 'beanbus';

const Port = token<number>('Port');
class Db {
  readonly url = '';
}
class Log {
  readonly lines: string[] = [];
}
interface Needs {
  db: Db;
  log: Log;
}
class Shop {
  constructor(readonly needs: Needs) {}
}

// → "deps lacks a member: add", "log"
@Singleton({ deps: { db: Db } })
export class Lacking extends Shop {}
// → "deps.log does not suit its member, which takes", Log
@Dependent({ deps: { db: Db, log: Port } })
export class Mistyped extends Shop {}
// → "deps.db does not suit its member, which takes", Db
@Scoped('job', { deps: { db: optional(Db), log: Log } })
export class Uncertain extends Shop {}
// → deps.port is not taken: the members are
@Singleton({ deps: { db: Db, log: Log, port: Port } })
export class Surplus extends Shop {}

export class Producers {
  // → "deps lacks a member: add", "log"
  @Produces(Port, { deps: { db: Db } })
  lacking(_needs: Needs): number {
    return 80;
  }
  // → "deps.log does not suit its member, which takes", Log
  @Produces(Port, { deps: { db: Db, log: Port } })
  mistyped(_needs: Needs): number {
    return 80;
  }
  // → "deps.db does not suit its member, which takes", Db
  @Produces(Port, { deps: { db: optional(Db), log: Log } })
  uncertain(_needs: Needs): number {
    return 80;
  }
  // → deps.port is not taken: the members are
  @Produces(Port, { deps: { db: Db, log: Log, port: Port } })
  surplus(_needs: Needs): number {
    return 80;
  }
}
