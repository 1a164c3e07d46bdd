import * as React from 'react';
import { hasActivity } from './version.js';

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
    let released = false;
    return () => {
      // After the other clean-ups of the same commit, which may still use it.
      if (!released) queueMicrotask(() => --this.#holds === 0 && this.end());
      released = true;
    };
  };
}

/**
 * An insertion effect is the one kind that StrictMode does not repeat, and that stays while Suspense or Activity hides
 * the component. The passive effect extends the hold past the clean-ups of the component's own effects.
 */
export function useHold(held: Held): void {
  const releaseFirst = React.useRef<() => void>(undefined);
  React.useInsertionEffect(() => (releaseFirst.current = held.hold()), [held]);
  React.useEffect(() => {
    // An older React may skip the insertion effect's clean-up, so there the passive effect takes over.
    if (!hasActivity()) releaseFirst.current?.();
    return held.hold();
  }, [held]);
}
