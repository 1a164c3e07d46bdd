// A monorepo or a bundler can load beanbus twice. This is where the copies meet.

/**
 * The value that all copies have under `name`. A copy of any other version may read it, so its shape can never change.
 */
export function acrossCopies<T>(name: string, own: T): T {
  const key = Symbol.for(`beanbus.${name}`);
  if (!(key in globalThis)) Reflect.defineProperty(globalThis, key, { value: own, configurable: true });
  return (Reflect.get(globalThis, key) as T | undefined) ?? own;
}

/** The file or URL of this copy. It is read from a stack trace, since not every module format has `import.meta`. */
export function locateCopy(): string {
  return /(?:\w+:)?[\\/][^\n()]*?(?=:\d+:\d+)/.exec(new Error().stack ?? '')?.[0] ?? 'an unknown place';
}

export const KEEP_ONE_COPY =
  'Keep one copy: "npm ls beanbus" shows who brings each, and a shared package should have beanbus as a peer dependency.';
