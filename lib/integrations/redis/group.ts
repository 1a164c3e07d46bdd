import { ignore, within } from '../../core/promises.js';
import type { Command } from './connection.js';
import { Consumer, type Pending } from './consumer.js';
import { isForOthers, withNotes } from './dead-letter.js';
import type { Result } from './delivery.js';
import { refusalOf } from './failures.js';
import { Heartbeat } from './heartbeat.js';
import { entryOf, isAfter, type Entry, type RawEntry } from './message.js';
import { entriesOf, POLL, Reader } from './reader.js';

/** What a read may have made pending here though its reply never came, and how often that had been delivered before. */
type Unseen = readonly [from: string, to: string, deliveries: number];

/**
 * Shares a route's messages with the other processes of its group. Redis keeps each as pending until it is
 * acknowledged, and any process takes over one that has been idle for `claimAfter`. Retries take that same way.
 */
export class GroupReader extends Reader {
  readonly #consumer = new Consumer(this.connection, this.stream, this.route.group!, this.tuning.claimAfter);
  #handled: string[] = [];
  #acknowledging: Promise<unknown> | undefined;
  #acknowledgingFailed = false;
  #newest = '0-0';
  #unseen: Unseen | undefined;
  #nextSweep = 0;
  #nextTidying = 0;
  #toldOfTidying = false;

  prepare(): Promise<void> {
    return this.#consumer.createGroup();
  }

  protected async step(): Promise<void> {
    try {
      // An acknowledgement travels with the next read, unless the last one failed.
      if (this.#acknowledgingFailed) await this.#acknowledge();
      else this.#acknowledge().catch(ignore);
      if (this.#unseen) await this.#giveBack(this.#unseen);
      if (!this.delivery.isHeard) return await this.pause(POLL / 4);
      if (performance.now() >= this.#nextSweep) await this.#takeOver();
      if (performance.now() >= this.#nextTidying) await this.#tidy();
      if (!this.stopping) await this.#work(await this.read(), 1);
    } catch (error) {
      if (refusalOf(error) !== 'NOGROUP') throw error;
      // Redis has come back without the group.
      this.#newest = '0-0';
      await this.prepare();
    }
  }

  protected fetch(count: number, blocks: number): Promise<Entry[]> {
    const reading = ['XREADGROUP', 'GROUP', this.route.group!, this.#consumer.name, 'COUNT', count];
    const command = [...reading, ...(blocks > 0 ? ['BLOCK', blocks] : []), 'STREAMS', this.stream, '>'];
    return this.#take(() => this.download(command, blocks, entriesOf), [`(${this.#newest}`, '+', 0]);
  }

  async #take(download: () => Promise<Entry[]>, unseen: Unseen): Promise<Entry[]> {
    // Behind a read that blocks or is slow, an acknowledgement would time out.
    this.#acknowledge().catch(ignore);
    try {
      const entries = await download();
      const last = entries.at(-1)?.id;
      if (last && isAfter(last, this.#newest)) this.#newest = last;
      return entries;
    } catch (error) {
      this.#unseen = unseen;
      throw error;
    }
  }

  /** No handler has seen these, so they are due at once, and have used no attempt. */
  async #giveBack([from, to, deliveries]: Unseen): Promise<void> {
    const { claimAfter, readAhead } = this.tuning;
    const pending = await this.#consumer.own(from, to, readAhead);
    await this.#consumer.touch(pending, 'IDLE', claimAfter, 'RETRYCOUNT', deliveries);
    this.#unseen = undefined;
    this.#nextSweep = 0;
  }

  /** One at a time, so that a message that kills its process uses up no attempts of the others. */
  async #takeOver(): Promise<void> {
    const { readAhead } = this.tuning;
    const due = await this.#consumer.due(readAhead);
    for (const pending of due) {
      if (this.stopping) return;
      const [id, , , deliveries] = pending;
      if (this.deadLetters.has(id)) await this.#consumer.touch([pending]);
      else await this.#work(await this.#claim(pending), deliveries + 1);
    }
    if (due.length < readAhead) this.#nextSweep = performance.now() + POLL;
  }

  #claim([id, , , deliveries]: Pending): Promise<Entry[]> {
    const command = ['XCLAIM', this.stream, this.route.group!, this.#consumer.name, this.tuning.claimAfter, id];
    const take = ([entry]: (RawEntry | null)[]): Entry[] => {
      // Redis 6.2 gives null for a message that has been trimmed, and would keep it pending for ever.
      if (entry === null) this.finish(id);
      return entry ? [entryOf(entry)] : [];
    };
    return this.#take(() => this.download(command, 0, take), [id, id, deliveries]);
  }

  /** Deletes the names that dead processes have left in the group. Reading goes on if Redis refuses. */
  async #tidy(): Promise<void> {
    this.#nextTidying = performance.now() + Math.max(this.tuning.claimAfter, POLL);
    await this.#consumer.deleteSilent().catch((cause) => {
      const refusal = refusalOf(cause);
      if (!refusal) throw cause;
      if (refusal === 'OOM' || refusal === 'NOGROUP' || this.#toldOfTidying) return;
      this.#toldOfTidying = true;
      const what = `The names of stopped processes cannot be deleted from the group of ${this.stream}: ${String(cause)}`;
      const fix = 'Allow the Redis user +xinfo and +eval, or delete them with XGROUP DELCONSUMER.';
      this.container.report(new Error(`${what}\n  ${fix}`, { cause }));
    });
  }

  async #work(entries: readonly Entry[], attempt: number): Promise<void> {
    if (entries.length === 0) return;
    const ids = entries.map(({ id }) => id);
    const heartbeat = new Heartbeat(this.#consumer, ids, this.tuning.claimAfter);
    const waiting = entries.values();
    const failures: unknown[] = [];
    let pausing: Promise<void> | undefined;
    const lane = async (): Promise<void> => {
      for (const entry of waiting) {
        // The lanes wait together, or one would run its handler in the turn that another has yielded.
        while (pausing || this.isTurnOver)
          await (pausing ??= this.#catchUp(heartbeat).finally(() => (pausing = undefined)));
        if (heartbeat.isTaken(entry.id)) continue;
        const result = await this.#try(entry, attempt);
        heartbeat.release(entry.id);
        if (result.kind === 'handled') this.finish(entry.id);
        else await this.#setAside(entry, attempt, result).catch((error) => failures.push(error));
      }
    };
    const lanes = Math.min(this.route.concurrency ?? 1, entries.length);
    await this.handling(() => Promise.all(Array.from({ length: lanes }, lane)));
    heartbeat.stop();
    if (failures.length > 0) throw failures[0];
  }

  /** Tells Redis what has been handled and what still waits, before the next handler can block the event loop. */
  async #catchUp(heartbeat: Heartbeat): Promise<void> {
    this.#acknowledge().catch(ignore);
    // An outage must not hold up the messages in hand for long.
    if (heartbeat.isDue) await within(heartbeat.beat(), this.tuning.timeout / 2, ignore).catch(ignore);
    await this.yieldTurn();
  }

  #try(entry: Entry, attempt: number): Result | Promise<Result> {
    // One more than maxAttempts, as a process may have read it and died before its turn.
    if (attempt <= this.tuning.maxAttempts + 1 || isForOthers(entry, this.route)) return this.deliver(entry);
    return { kind: 'failed', error: new Error('Each process that took it stopped before finishing.') };
  }

  /** Leaves a message that was not handled for another try, or makes it a dead letter. */
  async #setAside(entry: Entry, attempt: number, result: Result): Promise<void> {
    const { maxAttempts, claimAfter, retryDelay } = this.tuning;
    const { id } = entry;
    if (!('error' in result)) return this.#putBack(id, 'IDLE', claimAfter, 'RETRYCOUNT', attempt - 1);
    if (result.kind === 'failed' && attempt < maxAttempts)
      return this.#putBack(id, 'IDLE', Math.max(claimAfter - retryDelay, 0));
    // With no room to keep its letter, the message stays pending, and comes round again.
    if (!this.deadLetters.isFull) await this.deadLetters.add(withNotes(entry, this.route, result.error, attempt));
  }

  async #putBack(id: string, ...options: Command): Promise<void> {
    await this.#consumer.touch(await this.#consumer.own(id, id, 1), ...options);
  }

  protected override finish(id: string): void {
    // Those that finish in one turn of the event loop share a command. The next step sends any whose command failed.
    if (this.#handled.push(id) === 1) setImmediate(() => void this.#acknowledge().catch(ignore));
  }

  async #acknowledge(): Promise<void> {
    const ids = this.#handled.splice(0);
    if (ids.length === 0) return;
    try {
      await (this.#acknowledging = this.#consumer.acknowledge(ids));
      this.#acknowledgingFailed = false;
    } catch (error) {
      this.#handled = [...ids, ...this.#handled];
      this.#acknowledgingFailed = true;
      throw error;
    }
  }

  /** A failure here loses nothing: what is unacknowledged is delivered again. */
  protected override async leave(): Promise<void> {
    try {
      await this.#acknowledging?.catch(ignore);
      await this.#acknowledge();
      await this.#consumer.leave();
    } catch (cause) {
      if (this.#handled.length === 0) return;
      const what = `Acknowledging ${this.stream} in Redis failed while closing: ${String(cause)}`;
      this.container.report(new Error(`${what}\n  Those events may be delivered again.`, { cause }));
    }
  }
}
