// The text of what keeps a user's `AsyncLocalStorage` values out of the shared beans.
import type { Features } from '../features.js';
import { when } from '../text.js';

const HOME = `
interface AsyncContext {
  runInAsyncScope<T>(work: (app: AppScope) => T, self: undefined, app: AppScope): T;
}

interface Host {
  process?: { getBuiltinModule?(name: string): { AsyncResource: new (type: string) => AsyncContext } | undefined };
}

/** The \`AsyncLocalStorage\` values that hold now, where the runtime has such a thing. */
function captureAsyncContext(): AsyncContext | undefined {
  const hooks = (globalThis as unknown as Host).process?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncResource('beanbus');
}

/** Makes a shared bean with the values that held at \`create\`, so that it keeps none of whoever first asks. */
function atHome<T>(app: AppScope, make: (app: AppScope) => T): T {
  const { home } = app;
  app.home = undefined;
  try {
    return home!.runInAsyncScope(make, undefined, app);
  } finally {
    app.home = home;
  }
}
`;

export function homeHelpers(uses: Features): string {
  return when(uses.home, HOME);
}
