import { Inject, Singleton } from 'beanbus';
import type { Gone } from './nowhere.js';

/** @Dependent */
class Unexported {}

/** @Dependent */
export abstract class Abstract {}

/** @Dependent */
export class Generic<T> {}

/** @Dependent */
export class Private {
  private constructor() {}
}

/** @Dependent */
export class Overloaded {
  constructor(a: Db);
  constructor(a: Db, b: Db);
  constructor() {}
}

/** @Dependent */
export class UsesRefused {
  constructor(_abstract: Abstract, _private: Private) {}
}

/** @Dependent */
export class Db {}

/** @Dependent */
export class Mixed {
  @Inject(Db) db!: Db;
}

/** @Dependent */
export class ImplementsGone implements Gone {}

/** @Produces */
export function inferred() {
  return new Db();
}

/** @Produces */
export function generic<T>(): Db {
  return new Db();
}

/** @Produces */
export async function nameless(): Promise<string> {
  return '';
}

/** @Produces */
export function perhaps(): Db | undefined {
  return undefined;
}

export type Later = Promise<Db>;

/** @Produces */
export async function later(): Later {
  return new Db();
}

/** @Provided @Primary */
export interface Config {}

interface Secret {}

/** @Dependent */
export class Parameters implements Secret {
  constructor(
    _untyped,
    _primitive: string,
    _inline: { db: Db },
    _either: Db | Mixed,
    _nullable: Db | null,
    _promise: Promise<Db>,
    _lazyPromise: () => Promise<Db>,
    _gone: Gone | undefined,
    /** @Named all */ _list: Db[],
    _template: Generic<`a${string}`>,
    ..._rest: Db[]
  ) {}
}

/** @Dependent */
export class WantsSecret {
  constructor(_secret: Secret) {}
}

export const logged = { aroundInvoke: (): void => {} };
export const onlyGet = { aroundGet: <T>(bean: T): T => bean };
export const number = 3;
const local = logged;
export const widen = (_members: Members): object => ({});

/** @Dependent @Intercepted loged number local nowhereNear @Decorated widen */
export class Members {
  /** @Intercepted onlyGet */
  run(): void {}

  /** @Observes */
  onNothing(): void {}

  /** @Observes */
  onInterface(_event: Config): void {}

  /** @ObservesAsync */
  onTwo(_event: Db, _more: Db): void {}
}

@Singleton
export class Annotated {}

/** @Dependent */
export class Heir extends Annotated {}

@Singleton
export class Cache<T = string> {}

/** @Dependent */
export class Cached {
  constructor(_cache: Cache) {}
}
