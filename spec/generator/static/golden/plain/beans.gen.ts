// Written by `beanbus generate`. Change the tagged source, and run it again.
/* eslint-disable */
/// <reference lib="es2022" />
/// <reference lib="esnext.disposable" />
import { Affordable, Checkout, Clock, InStock, Prices } from './beans.js';

export interface InjectorOptions {
  /** Receives each failure that has no caller to throw to. The default is `console.error`. */
  readonly onError?: (error: unknown) => unknown;
  /** Milliseconds that an ending waits for one step. The default is 10,000. */
  readonly closeTimeout?: number;
}

export class Injector {
  readonly #scope: AppScope;
  #closing: Promise<void> | undefined;

  private constructor(scope: AppScope) {
    this.#scope = scope;
  }

  /** Makes the singletons. If one fails, whatever was made is ended. */
  static async create(_values: Record<string, never> = {}, _options: InjectorOptions = {}): Promise<Injector> {
    const app = new AppScope();
    const injector = new Injector(app);
    getPrices(app);
    return injector;
  }

  get checkout(): Checkout {
    return makeCheckout(this.#scope.checked());
  }

  /** Ends the open contexts and then the shared beans, consumers first. */
  close(): Promise<void> {
    return (this.#closing ??= this.#scope.end());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function getClock(app: AppScope): Clock {
  if (app.clock) return app.clock;
  if (app.home) return atHome(app, getClock);
  return (app.clock = new Clock());
}

function getPrices(app: AppScope): Prices {
  return (app.prices ??= new Prices(getClock(app)));
}

function makeInStock(): InStock {
  return new InStock();
}

function makeAffordable(app: AppScope): Affordable {
  return new Affordable(getPrices(app));
}

function makeCheckout(app: AppScope): Checkout {
  return new Checkout([makeInStock(), makeAffordable(app)], getClock(app));
}

/** An error with the code that a container would give it. */
function fault(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** Where instances live. */
class Scope {
  #isClosed = false;

  checked(): this {
    if (this.#isClosed) throw fault('CONTAINER_CLOSED', 'The injector is closed or closing. Create a new one.');
    return this;
  }

  async end(): Promise<void> {
    this.#isClosed = true;
  }
}

interface AsyncContext {
  runInAsyncScope<T>(work: (app: AppScope) => T, self: undefined, app: AppScope): T;
}

interface Host {
  process?: { getBuiltinModule?(name: string): { AsyncResource: new (type: string) => AsyncContext } | undefined };
}

/** The `AsyncLocalStorage` values that hold now, where the runtime has such a thing. */
function captureAsyncContext(): AsyncContext | undefined {
  const hooks = (globalThis as unknown as Host).process?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncResource('beanbus');
}

/** Makes a shared bean with the values that held at `create`, so that it keeps none of whoever first asks. */
function atHome<T>(app: AppScope, make: (app: AppScope) => T): T {
  const { home } = app;
  app.home = undefined;
  try {
    return home!.runInAsyncScope(make, undefined, app);
  } finally {
    app.home = home;
  }
}

class AppScope extends Scope {
  /** It is unset while `atHome` is at work. */
  home = captureAsyncContext();
  clock: Clock | undefined;
  prices: Prices | undefined;
}
