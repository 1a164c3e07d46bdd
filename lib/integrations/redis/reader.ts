import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { ignore } from '../../core/promises.js';
import type { Container } from '../../index.js';
import { Connection } from './connection.js';
import { eventOf, type Entry } from './message.js';
import type { RedisClient, Route, Tuning } from './types.js';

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
  protected readonly connection: Connection;
  readonly #stop = new AbortController();
  #finished: Promise<void> | undefined;

  constructor(
    protected readonly container: Container,
    client: RedisClient,
    protected readonly stream: string,
    protected readonly route: Route,
    protected readonly tuning: Tuning,
  ) {
    this.connection = new Connection(client, tuning.timeout);
  }

  /** Fixes the point from which it reads. */
  abstract prepare(): Promise<void>;

  /** Reads some messages and sees to them. */
  protected abstract step(): Promise<void>;

  protected async leave(): Promise<void> {}

  start(): void {
    this.#finished = this.#loop();
  }

  /** Resolves when it has finished with what it has read. */
  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#finished;
  }

  disconnect(): void {
    this.connection.close();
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
        if (failures === 0) {
          this.container.report(
            new Error(`Reading ${this.stream} from Redis failed: ${String(cause)}\n  It resumes by itself.`, { cause }),
          );
        }
        await this.pause(Math.min(50 * 2 ** failures++, LONGEST_PAUSE));
      }
    }
    await this.leave();
  }

  protected isHeard(): boolean {
    return this.container.events.hasSubscribers(this.route.key, { qualifier: this.route.qualifier });
  }

  protected async deliver(entry: Entry): Promise<Result> {
    const { key, qualifier } = this.route;
    if (!this.isHeard()) return { kind: 'unheard' };
    let kind: 'malformed' | 'failed' = 'malformed';
    try {
      const event = eventOf(entry, this.route, this.tuning.maxBytes);
      kind = 'failed';
      const reached = await this.container.events.fireWait(key, event, { qualifier });
      // A subscriber whose filter declines the event has handled it, unlike one that left before its turn.
      return { kind: reached > 0 || this.isHeard() ? 'handled' : 'unheard' };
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
