import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Alarm } from '../../core/alarm.js';
import { ignore } from '../../core/promises.js';
import { ReadyTimeoutError, type Container } from '../../index.js';
import { AS_BYTES, type Command, type Connection } from './connection.js';
import { DeadLetterWriter } from './dead-letter-writer.js';
import { deadStreamOf, isForOthers } from './dead-letter.js';
import { Delivery, HANDLED, UNHEARD, type Result } from './delivery.js';
import { Failures } from './failures.js';
import { entryOf, type Entry, type RawEntry } from './message.js';
import { Pace } from './pace.js';
import type { Route, Tuning } from './types.js';

/** How long a read blocks, and so how long stopping or a due retry can take to be noticed. */
export const POLL = 200;
/** How long synchronous handlers may follow one another before timers and sockets get a turn. */
const LONGEST_TURN = 10;

export type ReadReply = [stream: unknown, entries: RawEntry[]][] | null;

export function entriesOf(reply: ReadReply): Entry[] {
  return reply?.[0]?.[1].map(entryOf) ?? [];
}

/** Brings the messages of one route to the local bus, through outages, until it is stopped. */
export abstract class Reader {
  protected readonly deadLetters: DeadLetterWriter;
  protected readonly delivery: Delivery;
  readonly #pace: Pace;
  readonly #stop = new AbortController();
  #finished: Promise<void> | undefined;
  /** Runs while it is stopping, and starts again with each message. */
  #patience: Alarm | undefined;
  #abandoned = false;
  #isHandling = false;
  #turnEnds = 0;

  constructor(
    protected readonly container: Container,
    protected readonly connection: Connection,
    protected readonly stream: string,
    protected readonly route: Route,
    protected readonly tuning: Tuning,
  ) {
    this.delivery = new Delivery(container, route, tuning);
    this.#pace = new Pace(tuning);
    const written = (id: string): void => (this.#patience?.restart(), this.finish(id));
    this.deadLetters = new DeadLetterWriter(container, connection, deadStreamOf(stream), tuning, written);
  }

  /** Fixes the point from which it reads. */
  abstract prepare(): Promise<void>;

  /** Reads some messages and sees to them. */
  protected abstract step(): Promise<void>;

  /** Takes up to `count` new messages, and waits up to `blocks` milliseconds for the first. */
  protected abstract fetch(count: number, blocks: number): Promise<Entry[]>;

  /** The message has been handled, or its dead letter written. */
  protected finish(_id: string): void {}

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
      await new Promise<void>((resolve, reject) => {
        const what = `A handler of ${this.stream} did not finish within ${timeout} ms of closing.`;
        const fix = "A group's unfinished events are delivered again. Raise timeout to wait longer.";
        // A read that is still on its way has brought nothing to finish.
        const giveUp = (): void => (this.#isHandling ? reject(new ReadyTimeoutError(what, fix)) : resolve());
        this.#patience = new Alarm(timeout + POLL, giveUp);
        Promise.resolve(this.#finished).then(resolve, reject);
      });
    } finally {
      this.#abandoned = true;
      this.#patience?.stop();
      this.#patience = undefined;
      this.connection.close();
      this.delivery.close();
    }
  }

  protected get stopping(): boolean {
    return this.#stop.signal.aborted;
  }

  protected pause(duration: number): Promise<void> {
    return sleep(duration, undefined, { signal: this.#stop.signal }).catch(ignore);
  }

  async #loop(): Promise<void> {
    const failures = new Failures((cause) => {
      const message = `Reading ${this.stream} from Redis failed: ${String(cause)}\n  It resumes by itself.`;
      if (!this.#abandoned) this.container.report(new Error(message, { cause }));
    });
    // The application subscribes after connecting, before it next waits for anything.
    await this.pause(0);
    while (!this.stopping) {
      try {
        await this.step();
        failures.clear();
      } catch (cause) {
        await this.pause(failures.add(cause));
      }
      await this.deadLetters.writeIfDue();
    }
    if (this.#abandoned) return;
    await this.deadLetters.write();
    await this.leave();
  }

  /** The next new messages, as many as the pace allows. */
  protected async read(): Promise<Entry[]> {
    const { count, isGuessing } = this.#pace;
    const entries = await this.fetch(count, POLL);
    const more = this.#pace.count - count;
    if (!isGuessing || entries.length < count || more <= 0) return entries;
    // Now that their size is known, more fit. A failure must not drop those in hand, and the next read meets it again.
    return [...entries, ...(await this.fetch(more, 0).catch(() => []))];
  }

  /** Sends a command whose reply has messages, and so may take long on a slow link. */
  protected async download<Reply>(command: Command, blocks: number, take: (reply: Reply) => Entry[]): Promise<Entry[]> {
    await this.connection.open();
    const began = performance.now();
    try {
      const timeout = this.#pace.timeout + blocks;
      const entries = take(await this.connection.send<Reply>(this.stream, command, timeout, AS_BYTES));
      this.#pace.moved(entries, performance.now() - began, blocks);
      return entries;
    } catch (error) {
      this.#pace.failed(error);
      throw error;
    }
  }

  /** Runs the handling of what one read has brought. */
  protected async handling(work: () => Promise<unknown>): Promise<void> {
    this.#isHandling = true;
    this.#turnEnds = performance.now() + LONGEST_TURN;
    try {
      await work();
    } finally {
      this.#isHandling = false;
    }
  }

  protected get isTurnOver(): boolean {
    return performance.now() >= this.#turnEnds;
  }

  /** Lets the event loop run, which awaiting a synchronous handler does not. Every route's heartbeat depends on it. */
  protected async yieldTurn(): Promise<void> {
    await nextTurn();
    this.#turnEnds = performance.now() + LONGEST_TURN;
  }

  protected deliver(entry: Entry): Result | Promise<Result> {
    this.#patience?.restart();
    if (isForOthers(entry, this.route)) return HANDLED;
    return this.#abandoned ? UNHEARD : this.delivery.deliver(entry);
  }
}
