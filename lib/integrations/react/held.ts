import { useEffect, useInsertionEffect } from 'react';

/** Something that lasts from the commit of a component until its removal. */
export abstract class Held {
  #holds = 0;
  #begun = false;

  protected abstract begin(): void;
  protected abstract end(): void;

  readonly hold = (): (() => void) => {
    this.#holds++;
    if (!this.#begun) this.begin();
    this.#begun = true;
    // After the other clean-ups of the same commit, which may still use it.
    return () => queueMicrotask(() => --this.#holds === 0 && this.end());
  };
}

/**
 * An insertion effect is the one kind that StrictMode does not repeat, and that stays while Suspense or Activity hides
 * the component. The passive effect extends the hold past the clean-ups of the component's own effects.
 */
export function useHold(held: Held): void {
  useInsertionEffect(() => held.hold(), [held]);
  useEffect(() => held.hold(), [held]);
}
