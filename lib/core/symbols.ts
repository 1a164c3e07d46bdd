// The standard symbols that some runtimes lack. Code that tsc has compiled needs them on `Symbol` itself.

/** Where the symbol is missing, it becomes the registered one that esbuild and Babel assume, and stays writable. */
export function ensureSymbol(name: string): symbol {
  const symbol = (Reflect.get(Symbol, name) as symbol | undefined) ?? Symbol.for(`Symbol.${name}`);
  Reflect.set(Symbol, name, symbol);
  return symbol;
}

export const DISPOSE: typeof Symbol.dispose = ensureSymbol('dispose') as typeof Symbol.dispose;
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = ensureSymbol('asyncDispose') as typeof Symbol.asyncDispose;
