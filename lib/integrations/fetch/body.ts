import { Alarm } from '../../core/alarm.js';
import { ReadyTimeoutError } from '../../core/errors.js';
import { CLOSE_TIMEOUT, ignore, onFailure, within } from '../../core/promises.js';
import type { Visit } from './visit.js';

type Chunk = Uint8Array<ArrayBuffer>;
type Read = Promise<ReadableStreamReadResult<Chunk>>;

/** A server starts on a body at once, so one that has waited this long has been dropped. */
const UNREAD_TIMEOUT = 30_000;

/** The body of a handler's response. It is read in the request's context, which ends when the body is over. */
export class Body {
  readonly #visit: Visit;
  readonly #reader: ReadableStreamDefaultReader<Chunk>;
  /** The reads that `whole` began. */
  readonly #ahead: Read[] = [];
  #unread: Alarm | undefined;
  #unwatch = ignore;
  #isCancelled = false;

  constructor(visit: Visit, source: ReadableStream<Chunk>) {
    this.#visit = visit;
    this.#reader = source.getReader();
  }

  /** Its bytes, if they are at hand in one piece, as a string's are. The server can then send a Content-Length. */
  whole(): Promise<Chunk | undefined> {
    const readAhead = (): Read => this.#ahead[this.#ahead.push(this.#read()) - 1]!;
    const attempt = async (): Promise<Chunk | undefined> => {
      const first = await readAhead();
      if (first.done) return new Uint8Array();
      // Once `stream` has taken the first read, it makes the next one itself.
      if (this.#ahead.length === 0 || !ArrayBuffer.isView(first.value)) return undefined;
      return (await readAhead()).done ? first.value : undefined;
    };
    return within(attempt(), 0, ignore).catch(() => undefined);
  }

  /** A stream of its chunks, which fails if the request is aborted or nobody starts to read. */
  stream(): ReadableStream<Chunk> {
    return new ReadableStream<Chunk>(
      {
        start: (controller) => this.#watch(controller),
        pull: async (controller) => {
          this.#unread?.stop();
          const { done, value } = await (this.#ahead.shift() ?? this.#read());
          if (this.#isCancelled) return;
          if (done) controller.close();
          else controller.enqueue(value);
        },
        cancel: (reason) => this.cancel(reason),
      },
      { highWaterMark: 0 },
    );
  }

  /** The source tidies up with its beans. One that never finishes must not keep them. */
  async cancel(reason?: unknown): Promise<void> {
    if (this.#isCancelled) return;
    this.#isCancelled = true;
    this.#stopWatching();
    const cancelled = this.#visit.run(async () => this.#reader.cancel(reason));
    const late = (): Error =>
      new ReadyTimeoutError(
        `A response body did not finish cancelling within ${CLOSE_TIMEOUT} ms, so its request's beans were ended.`,
        'Have its source stop waiting when it is cancelled, or when request.signal aborts.',
      );
    await onFailure(within(cancelled, CLOSE_TIMEOUT, late, false), (error) => {
      if (error !== reason) this.#visit.container.report(error);
    });
    this.#visit.end();
  }

  #watch(controller: ReadableStreamDefaultController<Chunk>): void {
    const fail = (reason: unknown): void => {
      void this.cancel(reason);
      // The delay lets a server cancel the stream first. It would log a failure for each client that leaves.
      setTimeout(() => controller.error(reason));
    };
    // Deno always cancels the body itself, and prints a warning if the signal is so much as read.
    const signal = 'Deno' in globalThis ? undefined : (this.#visit.request?.signal as AbortSignal | undefined);
    const aborted = (): void => fail(signal!.reason);
    if (signal?.aborted) return aborted();
    signal?.addEventListener('abort', aborted);
    this.#unwatch = () => signal?.removeEventListener('abort', aborted);
    const unread = (): Error =>
      new ReadyTimeoutError(
        `Nobody began to read a response body within ${UNREAD_TIMEOUT} ms, so it was cancelled and its request's beans were ended.`,
        'Read it sooner, or call response.body.cancel().',
      );
    this.#unread = new Alarm(UNREAD_TIMEOUT, () => fail(unread()), false);
  }

  async #read(): Read {
    let isOver = true;
    try {
      const result = await this.#visit.run(async () => this.#reader.read());
      isOver = result.done;
      return result;
    } finally {
      if (isOver && !this.#isCancelled) {
        this.#stopWatching();
        this.#visit.end();
      }
    }
  }

  #stopWatching(): void {
    this.#unread?.stop();
    this.#unwatch();
  }
}
