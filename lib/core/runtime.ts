// What Node and runtimes like it can tell, and browsers cannot.

/** Every AsyncLocalStorage as it stood at one moment, the app's own included. It can be entered again later. */
export interface AsyncContext {
  runInAsyncScope<T, A, B>(work: (a: A, b: B) => T, self: undefined, a?: A, b?: B): T;
}

/** A module of Node's, where the runtime has it. An import would make a browser's bundler look for it. */
export function builtin<Module>(name: string): Module | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return process?.getBuiltinModule?.(name) as Module | undefined;
}

const hooks = /* @__PURE__ */ builtin<{ AsyncResource: new (type: string) => AsyncContext }>('node:async_hooks');
const UNTRACKED: AsyncContext = { runInAsyncScope: (work, _, a, b) => work(a as never, b as never) };

export function captureAsyncContext(): AsyncContext {
  return hooks ? new hooks.AsyncResource('beanbus') : UNTRACKED;
}

/** Whether the value is not a Proxy, or `undefined` where the runtime cannot tell. */
export function isNoProxy(value: unknown): boolean | undefined {
  const types = builtin<{ isProxy(value: unknown): boolean }>('node:util/types');
  return types && !types.isProxy(value);
}
