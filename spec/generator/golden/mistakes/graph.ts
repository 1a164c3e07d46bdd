import type { EventTarget as Other } from './namesake.js';

export interface Mailer {}
export class Untagged {}
export abstract class Base {}
export interface EventTarget {}
export type Alias = Cart;

/** @Dependent */
export class Top {
  constructor(_missing: Missing) {}
}

/** @Dependent */
export class Missing {
  constructor(_a: Mailer, _b: Untagged, _c: () => Base, _d: Date, _e: Other, _f: Alias) {}
}

export interface Store {}

/** @Singleton */
export class SqlStore implements Store, EventTarget {}

/** @Produces */
export const memoryStore = (): Store => ({});

/** @Dependent @Named smtp */
export class Smtp {}

/** @Dependent */
export class Chooser {
  constructor(_store: Store, _optional: Store | undefined, _plain: Smtp, /** @Named smpt */ _misspelt: Smtp) {}
}

/** @ApplicationScoped */
export class Hen {
  constructor(_egg: Egg) {}
}

/** @ApplicationScoped */
export class Egg {
  constructor(_hens: Hen[]) {}
}

/** @SessionScoped */
export class Cart {}

/** @Dependent */
export class Checkout {
  constructor(_cart: Cart) {}
}

/** @Singleton */
export class Shop {
  constructor(_checkout: Checkout, _fine: () => Cart) {}
}

/** @Provided */
export interface Clock {}

/** @Dependent */
export class FixedClock implements Clock {}

/** @Dependent @Entrypoint */
export class Report {
  constructor(/** @Assisted */ _year: number) {}

  /** @Observes */
  on(_event: Untagged): void {}
}

/** @Singleton */
export class SharedReport {
  constructor(/** @Assisted */ _year: number, _cart: Cart, /** @Assisted */ _untyped = 1) {}
}

/** @Dependent */
export class Reports {
  constructor(_direct: Report | undefined, _wrong: (year: string) => Report, _notAssisted: (id: number) => Checkout) {}
}

/** @Dependent @Environments development */
export class Debugger {}

/** @Dependent @Environments production staging */
export class Monitor {}

/** @Dependent */
export class Always {
  constructor(_debugger: Debugger) {}
}

export interface Page {}

/** @Produces @Environments development */
export const draft = (/** @Assisted */ _title: string): Page => ({});

/** @Produces @Environments production staging */
export const page = (/** @Assisted */ _title: string): Page => ({});

/** @Dependent */
export class Site {
  constructor(_make: (title: string) => Page) {}
}
