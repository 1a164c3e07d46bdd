export interface Check {}

/** @ApplicationScoped */
export class Clock {}

/** @Singleton */
export class Prices {
  constructor(clock: Clock) {}
}

/** @Dependent */
export class InStock implements Check {}

/** @Dependent */
export class Affordable implements Check {
  constructor(prices: Prices) {}
}

/** @Dependent @Entrypoint */
export class Checkout {
  constructor(checks: Check[], clock?: Clock) {}
}

/** @ApplicationScoped */
export class Unreached {}
