import type { Config } from './config.js';

export class Db {
  readonly url: string;
  constructor(url: string) {
    this.url = url;
  }
}

/** @Produces singleton */
export async function connect(config: Config): Promise<Db> {
  return new Db(config.url);
}

/** @Produces application @Named replica */
export function connectToReplica(config: Config): Db {
  return new Db(`${config.url}/replica`);
}
