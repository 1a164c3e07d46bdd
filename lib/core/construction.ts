/**
 * The construction that is running on the call stack, if any. Its type is the business of `instances/running.ts`; it is kept
 * here so that the bus can step outside it.
 */
export const construction: { current: unknown; reaching: unknown } = {
  current: undefined,
  /** The instance whose `instance` or `proxy` handle is looking a bean up. */
  reaching: undefined,
};

/** Runs code that is no part of the construction that happens to have set it off. */
export function outsideConstruction<T>(work: () => T): T {
  const outer = construction.current;
  construction.current = undefined;
  try {
    return work();
  } finally {
    construction.current = outer;
  }
}
