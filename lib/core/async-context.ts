// The runtime's own asynchronous context: every AsyncLocalStorage at once, the app's tenants, loggers and traces included.

/** The asynchronous context of one moment, which can be entered again later. */
export interface AsyncContext {
  runInAsyncScope<T, A, B>(work: (a: A, b: B) => T, self: undefined, a?: A, b?: B): T;
}

/** A module of Node's, where the runtime has it. An import would make a browser's bundler look for it. */
export function builtin<Module>(name: string): Module | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return process?.getBuiltinModule?.(name) as Module | undefined;
}

const hooks = /* @__PURE__ */ builtin<{ AsyncResource: new (type: string) => AsyncContext }>('node:async_hooks');
const NONE: AsyncContext = { runInAsyncScope: (work, _, a, b) => work(a as never, b as never) };

export function captureAsyncContext(): AsyncContext {
  return hooks ? new hooks.AsyncResource('beanbus') : NONE;
}
