import type { ContextState } from '../contexts/context-state.js';
import { deleteFrom, entryOf, newMap } from '../core/collections.js';
import { construction, outsideConstruction } from '../core/construction.js';
import { LimitExceededError } from '../core/errors.js';
import { label, type Key } from '../core/keys.js';
import { captureAsyncContext, type AsyncContext } from '../core/runtime.js';
import type { BusContexts } from './port.js';
import { Stream } from './stream.js';

const MAX_NESTED_VALUES = 100_000;
const COMPLETION = Symbol();

/** A value and where it was fired, or the end of a stream. */
type Queued = readonly [stream: Stream, value: unknown, context?: ContextState, firer?: AsyncContext];

/** The streams of a container and its children. They share one queue, so every subscriber sees one order. */
export class StreamHub {
  readonly #currentContext: BusContexts;
  readonly #streams = new Map<Key, Map<unknown, Stream>>();
  readonly #queue: Queued[] = [];
  #delivering = false;
  #overflow: LimitExceededError | undefined;

  constructor(currentContext: BusContexts) {
    this.#currentContext = currentContext;
  }

  find(key: Key, qualifier: unknown): Stream | undefined {
    return this.#streams.get(key)?.get(qualifier);
  }

  /** A copy of every stream's latest value, by key and qualifier. */
  latestValues(): Map<Key, Map<unknown, unknown>> {
    const valuesOf = (streams: Map<unknown, Stream>): Map<unknown, unknown> =>
      new Map([...streams].map(([qualifier, { latest }]) => [qualifier, latest]));
    return new Map([...this.#streams].map(([key, streams]) => [key, valuesOf(streams)]));
  }

  open(key: Key, qualifier: unknown): Stream {
    return this.find(key, qualifier) ?? this.#add(key, qualifier);
  }

  fire(stream: Stream, value: unknown, context: ContextState | undefined): void {
    if (this.#queue.length >= MAX_NESTED_VALUES) {
      this.#overflow ??= new LimitExceededError(
        `One fire led to more than ${MAX_NESTED_VALUES} nested stream values, at ${stream.name}.`,
        'A callback fires what it hears, directly or not: give it a condition that ends the loop.',
      );
      return;
    }
    stream.latest = value;
    if (!this.#delivering) return this.#deliverFrom(stream, value, context);
    stream.waiting++;
    this.#queue.push([stream, value, context, captureAsyncContext()]);
  }

  /** Delivers to one late subscriber in such a way that what it fires is queued, as for any delivery. */
  replay(deliver: () => void): void {
    if (this.#delivering) return deliver();
    this.#delivering = true;
    try {
      deliver();
    } finally {
      this.#flush();
    }
  }

  close(key: Key, qualifier: unknown): void {
    const stream = this.find(key, qualifier);
    if (!stream) return;
    deleteFrom(this.#streams, key, qualifier);
    // Its queued values come first.
    if (stream.waiting > 0 || this.#delivering) this.#queue.push([stream, COMPLETION]);
    else stream.complete();
  }

  closeAll(): void {
    // Listed first, since an observer may open another stream as it completes.
    const open = [...this.#streams].flatMap(([key, streams]) =>
      [...streams.keys()].map((each) => [key, each] as const),
    );
    for (const [key, qualifier] of open) this.close(key, qualifier);
  }

  #deliverFrom(stream: Stream, value: unknown, context: ContextState | undefined): void {
    this.#delivering = true;
    try {
      if (construction.current === undefined && context === this.#currentContext.get()) stream.deliver(value, context);
      else this.#deliverIn(stream, value, context);
    } finally {
      this.#flush();
    }
  }

  #deliverIn(stream: Stream, value: unknown, context: ContextState | undefined): void {
    outsideConstruction(() => this.#currentContext.run(context, () => stream.deliver(value, context)));
  }

  #flush(): void {
    const queue = this.#queue;
    for (let i = 0; i < queue.length; i++) {
      const [stream, value, context, firer] = queue[i]!;
      if (value === COMPLETION) {
        stream.complete();
        continue;
      }
      stream.waiting--;
      if (this.#overflow) stream.latest = stream.delivered;
      else firer!.runInAsyncScope(() => this.#deliverIn(stream, value, context), undefined);
    }
    const overflow = this.#overflow;
    if (queue.length > 0) queue.length = 0;
    this.#delivering = false;
    this.#overflow = undefined;
    if (overflow) throw overflow;
  }

  #add(key: Key, qualifier: unknown): Stream {
    const stream = new Stream(label(key, qualifier), () => {
      if (this.find(key, qualifier) === stream) deleteFrom(this.#streams, key, qualifier);
    });
    entryOf(this.#streams, key, newMap).set(qualifier, stream);
    return stream;
  }
}
