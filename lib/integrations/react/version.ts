// React is imported as a namespace throughout: a named import that an old version lacks would fail before this check.
import * as React from 'react';
import { InvalidArgumentError } from '../../index.js';

/** Experimental builds are numbered 0.0.0, and are new enough. */
const TOO_OLD = /^(1[0-7]|18\.[01])\./;

export function checkReactVersion(): void {
  if (!TOO_OLD.test(React.version)) return;
  throw new InvalidArgumentError(
    `beanbus/react needs React 18.2 or later, but found ${React.version}.`,
    'Run "npm install react@18 react-dom@18", or a later version of both.',
  );
}

/**
 * Activity, from React 19.2 on, stops the passive effects of what it hides. Before it, those last until the removal
 * of a component, but an insertion effect is never cleaned up if the component is removed while Suspense hides it.
 */
export function hasActivity(): boolean {
  return 'Activity' in React;
}

/** React 19 stops a pass at the first component that suspends, where React 18 goes on to its siblings. */
export function stopsAtFirstSuspension(): boolean {
  return !React.version.startsWith('18.');
}
