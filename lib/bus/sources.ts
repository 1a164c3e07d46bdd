// The sources that `streams.connect` takes. RxJS's `from` takes the same, but would add 1.5 kB to every bundle.
import type { Subscribable, Subscriber as Observer } from 'rxjs';
import { InvalidArgumentError } from '../core/errors.js';
import { show } from '../core/keys.js';
import { after, isThenable } from '../core/promises.js';

type Feed = (observer: Observer<unknown>) => unknown;

function feedAtOnce(values: Iterable<unknown>, observer: Observer<unknown>): void {
  for (const value of values) {
    observer.next(value);
    if (observer.closed) return;
  }
  observer.complete();
}

async function feedLater(values: AsyncIterable<unknown>, observer: Observer<unknown>): Promise<void> {
  try {
    for await (const value of values) {
      observer.next(value);
      if (observer.closed) return;
    }
    observer.complete();
  } catch (error) {
    observer.error(error);
  }
}

async function* chunksOf(stream: ReadableStream<unknown>): AsyncIterable<unknown> {
  const reader = stream.getReader();
  try {
    for (let chunk; !(chunk = await reader.read()).done;) yield chunk.value;
  } finally {
    reader.releaseLock();
  }
}

/** Gives the function that sends the source's values to an observer, until that closes. */
export function readSource(source: never): Feed {
  const members = Object(source) as Record<PropertyKey, unknown>;
  const has = (name: PropertyKey): boolean => typeof members[name] === 'function';
  const interop = [Symbol.observable, '@@observable'].find(has);
  if (interop)
    return (observer) => observer.add((members[interop] as () => Subscribable<unknown>)().subscribe(observer));
  if (typeof members.length === 'number' && typeof source !== 'function') {
    return (observer) => feedAtOnce(Array.prototype.values.call(source), observer);
  }
  if (isThenable(members)) {
    return (observer) => after(members, (value) => feedAtOnce([value], observer), observer.error.bind(observer));
  }
  if (has(Symbol.asyncIterator)) return (observer) => feedLater(source, observer);
  if (has(Symbol.iterator)) return (observer) => feedAtOnce(source, observer);
  if (has('getReader')) return (observer) => feedLater(chunksOf(source), observer);
  throw new InvalidArgumentError(
    `The source of streams.connect cannot be ${show(source)}.`,
    'Pass an Observable, a promise, or an iterable or async iterable.',
  );
}
