/// <reference lib="esnext.disposable" preserve="true" />
/** @module beanbus/bus */
import { drain } from '../../bus/drain.js';
import { EventHub } from '../../bus/event-hub.js';
import { EventsView } from '../../bus/events.js';
import type { BusContainer, BusContexts } from '../../bus/port.js';
import { StreamHub } from '../../bus/stream-hub.js';
import { StreamsView } from '../../bus/streams.js';
import type { Events, Streams } from '../../bus/types.js';
import { aFunction, checkOptions } from '../../core/checks.js';
import { Cleanups } from '../../core/cleanups.js';
import { InvalidArgumentError } from '../../core/errors.js';
import { CLOSE_TIMEOUT, logError, report } from '../../core/promises.js';
import { captureAsyncContext } from '../../core/runtime.js';

export type { Events, Streams } from '../../bus/types.js';
export { ANY, token } from '../../core/keys.js';

/** The options of `createBus`. */
export interface BusOptions {
  /** Receives each failure that has no caller to throw to. The default is `console.error`. */
  readonly onError?: (error: unknown) => unknown;
}

/** Events and streams, with no container. */
export interface Bus {
  readonly events: Events;
  readonly streams: Streams;
  /** Waits for the deliveries already accepted, then ends every subscription and stream for good. */
  readonly close: () => Promise<void>;
}

function noContexts(): BusContexts {
  const origin = captureAsyncContext();
  return {
    get: () => undefined,
    run: (_, work, a, b) => work(a as never, b as never),
    runBriefly: (_, __, work) => work(),
    runDetached: (work) => origin.runInAsyncScope(captureAsyncContext, undefined).runInAsyncScope(work, undefined),
    checkCarries() {
      throw new InvalidArgumentError('This bus has no contexts.', 'Use the events of a Container.');
    },
  };
}

/** Makes a bus that stands alone, for an app that needs no container. */
export function createBus(options: BusOptions = {}): Bus {
  checkOptions(options, { onError: aFunction }, 'createBus');
  const container: BusContainer & { closed: boolean } = {
    name: 'bus',
    closed: false,
    closeTimeout: CLOSE_TIMEOUT,
    currentContext: noContexts(),
    onFirstUse: undefined,
    family: (): BusContainer[] => [container],
    subscribers: new Set(),
    deliveries: new Map(),
    report: report.bind(undefined, options.onError ?? logError),
  };
  const [cleanups, streams] = [new Cleanups(), new StreamHub(container.currentContext)];
  const port = { container, cleanups: [cleanups], home: undefined, context: undefined };
  const end = (): void => {
    container.closed = true;
    cleanups.end(container.report);
    streams.closeAll();
  };
  let closure: Promise<void> | undefined;
  return {
    events: new EventsView(new EventHub(), port),
    streams: new StreamsView(streams, port),
    close: () => (closure ??= drain(container)?.finally(end) ?? Promise.resolve(end())),
  };
}
