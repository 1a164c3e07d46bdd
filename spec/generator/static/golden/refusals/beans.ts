import { Singleton, Startup, type Interceptor } from 'beanbus';

export class Placed {}
export const audited = (): Interceptor => ({ aroundInvoke: ({ proceed }) => proceed() });

/** @SessionScoped */
export class Cart {
  constructor(page: () => Page) {}
  /** @Observes */
  onPlaced(event: Placed): void {}
}

/** @Scoped request */
export class Page {}

/** @Dependent */
export class Summary {
  constructor(cart: () => Cart) {}
}

/** @Singleton @Intercepted audited */
export class Mailer {
  constructor(cart: () => Cart, summary: Summary) {}
  /** @Observes */
  onStartup(event: Startup): void {}
}

@Singleton()
export class Decorated {}
