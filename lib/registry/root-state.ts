import { EventHub } from '../bus/event-hub.js';
import { StreamHub } from '../bus/stream-hub.js';
import { OpenContexts } from '../contexts/open-contexts.js';
import type { BeanbusError } from '../core/errors.js';
import type { MessageTracer } from '../core/message-tracer.js';
import type { InstanceRecord } from '../instances/record.js';
import type { Bean } from './bean.js';
import type { ContainerState } from './container-state.js';

/** Hears of asynchronous constructions. */
export interface ConstructionTracer {
  /** An application bean is about to be made, outside the async context of the code that asks for it. */
  asked(bean: Bean): void;
  /** A construction has to wait, perhaps not for the first time. */
  suspended(record: InstanceRecord): void;
}

/** What a container shares with its children. */
export class RootState {
  readonly contexts: OpenContexts;
  readonly events = new EventHub();
  readonly streams: StreamHub;
  /** How many beans have been registered. */
  registered = 0;
  /** Whether each new instance is noted in `instances/claims.ts`. */
  claiming = false;
  /** Set while a module is being validated: the failures of its registrations so far. Nothing is then made. */
  dryRun: BeanbusError[] | undefined = undefined;
  /** Set by `testContainer`: whether a new bean is registered. It may take keys from the bean. */
  admits: ((bean: Bean) => boolean) | undefined;
  /** Set by `instrument`. */
  tracer: (ConstructionTracer & MessageTracer) | undefined;
  /** The causes that have been warned of. An object among them is not kept alive. */
  readonly warnedObjects = new WeakSet<object>();
  readonly warnedNames = new Set<string>();
  #watchers: Set<() => void> | undefined;
  #alerting = false;

  constructor(readonly container: ContainerState) {
    this.contexts = new OpenContexts(
      container.currentContext,
      container.report,
      container.services.announceEnd.bind(undefined, container),
    );
    this.streams = new StreamHub(container.currentContext);
  }

  /** Calls `listener` in a microtask after a look-up may have come to give something else. Gives the way to stop. */
  watch(listener: () => void): () => void {
    const watchers = (this.#watchers ??= new Set()).add(listener);
    return () => void watchers.delete(listener);
  }

  /** Hears that a look-up may now give another instance. */
  changed(): void {
    if (this.#watchers !== undefined && !this.#alerting) this.#alert(this.#watchers);
  }

  #alert(watchers: Set<() => void>): void {
    this.#alerting = true;
    const tell = (): void => {
      this.#alerting = false;
      Array.from(watchers).forEach((listener) => listener());
    };
    this.container.currentContext.runDetached(() => queueMicrotask(tell));
  }
}
