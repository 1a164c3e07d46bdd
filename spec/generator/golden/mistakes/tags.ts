/** @Singelton */
export class Misspelt {}

/** @singleton */
export class LowerCase {}

/** @RequestScoped */
export class FromCdi {
  /** @PostConstruct */
  start(): void {}
}

/** @Singleton() */
export class Called {}

/** @Singleton keeps the cache */
export class Described {}

/** @Scoped */
export class Unnamed {}

/** @Dependent @Named "two words */
export class Unclosed {}

/* @Singleton */
export class OneStar {}

/** @Singleton @Dependent */
export class Twice {}

/** @Scoped sesion */
export class NearScope {}

/** @Scoped singleton */
export class NoContexts {}

/** @Provided dependent */
export interface ProvidedAnew {}

/** @Produces object */
export const asObject = (): Twice => new Twice();

/** @Named smtp */
export class NoScope {
  /** @Observes */
  on(_event: Twice): void {}
}

/** @Singleton */
export function onFunction(): void {}

/** @Produces */
export class OnClass {}

/** @Dependent */
export class Misplaced {
  constructor(_after: Twice /** @Named smtp */) {}

  /** @Observes */
  private hidden(_event: Twice): void {}

  /** @Produces */
  method(): void {}
}

export function outer(): unknown {
  /** @Dependent */
  class Nested {}
  return Nested;
}
