import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import type { EventsView } from '../../bus/events.js';
import { Alarm } from '../../core/alarm.js';
import { ignore } from '../../core/promises.js';
import { ReadyTimeoutError, type Container } from '../../index.js';
import { inTime, type Connection } from './connection.js';
import { eventOf, type Entry } from './message.js';
import type { Route, Tuning } from './types.js';

/** How long a read blocks, and so how long stopping or a due retry can take to be noticed. */
export const POLL = 200;
const LONGEST_PAUSE = 2000;

export type ReadReply = [stream: string, entries: Entry[]][] | null;

/** What became of a message: a failure to read it is final, where a handler's may be tried again. */
export type Result =
  { readonly kind: 'handled' | 'unheard' } | { readonly kind: 'malformed' | 'failed'; readonly error: unknown };

/** Brings the messages of one route to the local bus, through outages, until it is stopped. */
export abstract class Reader {
  protected readonly name = randomUUID();
  readonly #stop = new AbortController();
  #finished: Promise<void> | undefined;
  /** Runs while it is stopping, and starts again with each message. */
  #patience: Alarm | undefined;
  #abandoned = false;

  constructor(
    protected readonly container: Container,
    protected readonly connection: Connection,
    protected readonly stream: string,
    protected readonly route: Route,
    protected readonly tuning: Tuning,
  ) {}

  /** Fixes the point from which it reads. */
  abstract prepare(): Promise<void>;

  /** Reads some messages and sees to them. */
  protected abstract step(): Promise<void>;

  protected async leave(): Promise<void> {}

  start(): void {
    if (this.stopping) return;
    this.#finished = this.#loop();
  }

  /** Resolves when it has finished with what it has read, unless one message takes longer than `timeout`. */
  async stop(): Promise<void> {
    const { timeout } = this.tuning;
    this.#stop.abort();
    try {
      await new Promise((resolve, reject) => {
        const what = `A handler of ${this.stream} did not finish within ${timeout} ms of closing.`;
        this.#patience = new Alarm(timeout + POLL, () =>
          reject(
            new ReadyTimeoutError(
              what,
              "A group's unfinished events are delivered again. Raise timeout to wait longer.",
            ),
          ),
        );
        Promise.resolve(this.#finished).then(resolve, reject);
      });
    } finally {
      this.#abandoned = true;
      this.#patience?.stop();
      this.#patience = undefined;
      this.connection.close();
    }
  }

  protected get stopping(): boolean {
    return this.#stop.signal.aborted;
  }

  protected pause(duration: number): Promise<void> {
    return sleep(duration, undefined, { signal: this.#stop.signal }).catch(ignore);
  }

  async #loop(): Promise<void> {
    // The application subscribes after connecting, before it next waits for anything.
    await this.pause(0);
    for (let failures = 0; !this.stopping;) {
      try {
        await this.step();
        failures = 0;
      } catch (cause) {
        // Once an outage, rather than once an attempt.
        if (failures === 0 && !this.#abandoned) {
          this.container.report(
            new Error(`Reading ${this.stream} from Redis failed: ${String(cause)}\n  It resumes by itself.`, { cause }),
          );
        }
        await this.pause(Math.min(50 * 2 ** failures++, LONGEST_PAUSE));
      }
    }
    if (!this.#abandoned) await this.leave();
  }

  protected isHeard(): boolean {
    return this.container.events.hasSubscribers(this.route.key, { qualifier: this.route.qualifier });
  }

  protected async deliver(entry: Entry): Promise<Result> {
    const { key, qualifier } = this.route;
    this.#patience?.restart();
    if (this.#abandoned || !this.isHeard()) return { kind: 'unheard' };
    let kind: 'malformed' | 'failed' = 'malformed';
    try {
      const event = eventOf(entry, this.route, this.tuning.maxBytes);
      kind = 'failed';
      const firing = (this.container.events as EventsView).fireAndCount(key, event, { qualifier });
      const { dropped } = await inTime(
        firing,
        this.tuning.handlerTimeout,
        'The handlers of an event from Redis did not finish',
        'See that they settle, or raise handlerTimeout.',
        false,
      );
      // A subscriber whose filter declines the event has handled it, unlike one that left before its turn.
      return { kind: dropped > 0 ? 'unheard' : 'handled' };
    } catch (error) {
      this.container.report(error);
      return { kind, error };
    }
  }

  /** Copies a message to the dead-letter stream, with its own fields as they were. */
  protected async bury([id, fields]: Entry, error: unknown, attempts: number): Promise<void> {
    const reason = error instanceof Error ? error.message : inspect(error);
    const notes = {
      'dead.id': id,
      'dead.group': this.route.group ?? '',
      'dead.attempts': attempts,
      'dead.reason': reason,
    };
    await this.connection.send(['XADD', `${this.stream}:dead`, '*', ...fields, ...Object.entries(notes).flat()]);
  }
}
