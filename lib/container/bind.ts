// What `context.bind` gives.
import { contextEnded, type ContextState } from '../contexts/context-state.js';
import { check, having } from '../core/checks.js';
import { Observable } from '../core/rxjs.js';

type Work = (...args: unknown[]) => unknown;

export function bindTo(
  context: ContextState,
  run: <T>(work: () => T) => T,
  given: Work | Observable<unknown>,
): unknown {
  if (typeof given === 'function') {
    return function (this: unknown, ...args: unknown[]): unknown {
      return run(() => given.apply(this, args));
    };
  }
  check(given, ['a function or an Observable', having('subscribe')[1]], 'The argument of bind');
  return new Observable((observer) => {
    // Once the context has ended, a value becomes an error, and the observer is told in no context.
    const tell = (notify: () => void, instead = notify): void =>
      context.ended ? context.contexts.currentContext.run(undefined, instead) : run(notify);
    const refuse = (): void => observer.error(contextEnded(context));
    return run(() =>
      given.subscribe({
        next: (value) => tell(() => observer.next(value), refuse),
        error: (error) => tell(() => observer.error(error)),
        complete: () => tell(() => observer.complete()),
      }),
    );
  });
}
