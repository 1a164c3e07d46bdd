import * as React from 'react';
import { Subscription } from '../../core/rxjs.js';
import { eventRules } from '../../bus/rules.js';
import { aFunction, check, checkOptions, qualifierOf } from '../../core/checks.js';
import type { EventOptions, Key, QualifierOptions, ValueOf } from '../../index.js';
import { useProvided } from './provider.js';

/** Subscribes while the component is mounted, and not hidden by `Activity`. A new `handler`, `filter` or `onError` does not resubscribe. */
export function useEvent<K extends Key>(
  key: K,
  handler: (event: ValueOf<K>) => unknown,
  options: EventOptions<ValueOf<K>> = {},
): void {
  const { events } = useProvided('useEvent').container;
  check(handler, aFunction, 'The handler of useEvent');
  checkOptions(options, eventRules, 'useEvent');
  const latest = React.useRef({ handler, options });
  React.useInsertionEffect(() => {
    latest.current = { handler, options };
  });
  const { qualifier, priority, signal, unsubscribeAfterFire } = options;
  // Activity runs the effect again each time that it shows the component, which must not renew a spent subscription.
  const listener = React.useMemo(
    () => ({ spent: false }),
    [events, key, qualifier, priority, signal, unsubscribeAfterFire],
  );
  React.useEffect(() => {
    if (listener.spent) return undefined;
    const handle = (event: ValueOf<K>): unknown => {
      listener.spent = unsubscribeAfterFire === true;
      return latest.current.handler(event);
    };
    const subscription = events.subscribe(key, handle, {
      ...latest.current.options,
      filter: (event) => !latest.current.options.filter || latest.current.options.filter(event),
      onError(error, event) {
        const { onError } = latest.current.options;
        if (!onError) throw error;
        return onError(error, event);
      },
    });
    return () => subscription.unsubscribe();
  }, [listener]);
}

/** The stream's latest value, or `undefined`. Every component of one commit sees the same. */
export function useStream<K extends Key>(key: K, options?: QualifierOptions): ValueOf<K> | undefined {
  const { container, page } = useProvided('useStream');
  const { streams } = container;
  const qualifier = qualifierOf(options, 'useStream');
  const subscribe = React.useCallback(
    (notify: () => void) => {
      const all = new Subscription();
      // A stream that is closed starts afresh. That of a closed container completes at once, which ends the loop.
      const listen = (): void => {
        let listening = false;
        const complete = (): void => (listening ? (listen(), queueMicrotask(notify)) : undefined);
        all.add(streams.getStream(key, { qualifier }).subscribe({ next: notify, complete }));
        listening = true;
      };
      listen();
      return () => all.unsubscribe();
    },
    [streams, key, qualifier],
  );
  const read = (): ValueOf<K> | undefined => streams.getValue(key, { qualifier });
  const readAsSent = (): ValueOf<K> | undefined =>
    page?.streamValues ? (page.streamValues.get(key)?.get(qualifier) as ValueOf<K> | undefined) : read();
  return React.useSyncExternalStore(subscribe, read, readAsSent);
}
