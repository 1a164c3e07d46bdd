import { ignore } from '../../core/promises.js';
import type { Entry } from './message.js';
import { POLL, Reader, type ReadReply } from './reader.js';

type Pending = readonly [id: string, consumer: string, idle: number, deliveries: number];

/**
 * Shares a route's messages with the other processes of its group. Redis keeps each as pending until it is
 * acknowledged, and any process takes over one that has been idle for `claimAfter`. Retries take that same way.
 */
export class GroupReader extends Reader {
  /** Read, and not yet finished with. */
  readonly #held = new Set<string>();
  #handled: string[] = [];
  #acknowledging: Promise<unknown> | undefined;
  #prepared = false;
  #nextSweep = 0;

  get #place(): [stream: string, group: string] {
    return [this.stream, this.route.group!];
  }

  async prepare(): Promise<void> {
    // From the start of the stream, so that nothing published before the group's first process is lost to it.
    await this.connection.send(['XGROUP', 'CREATE', ...this.#place, '0', 'MKSTREAM']).catch((error: Error) => {
      if (!error.message.startsWith('BUSYGROUP')) throw error;
    });
    this.#prepared = true;
  }

  protected async step(): Promise<void> {
    const { readAhead } = this.tuning;
    try {
      if (!this.#prepared) await this.prepare();
      await this.#acknowledge();
      if (!this.isHeard()) return await this.pause(POLL / 4);
      if (performance.now() >= this.#nextSweep) await this.#takeOver();
      if (this.stopping) return;
      const read = [
        'XREADGROUP',
        'GROUP',
        this.route.group!,
        this.name,
        'COUNT',
        readAhead,
        'BLOCK',
        POLL,
        'STREAMS',
        this.stream,
        '>',
      ];
      await this.#work((await this.connection.send<ReadReply>(read, POLL))?.[0]?.[1] ?? [], 1);
    } catch (error) {
      // Redis may have come back without the group.
      this.#prepared = false;
      throw error;
    }
  }

  /** One at a time, so that a message that kills its process uses up no attempts of the others. */
  async #takeOver(): Promise<void> {
    const { claimAfter, readAhead } = this.tuning;
    const due = await this.connection.send<Pending[]>([
      'XPENDING',
      ...this.#place,
      'IDLE',
      claimAfter,
      '-',
      '+',
      readAhead,
    ]);
    for (const [id, , , deliveries] of due) {
      if (this.stopping) return;
      const claimed = await this.connection.send<(Entry | null)[]>([
        'XCLAIM',
        ...this.#place,
        this.name,
        claimAfter,
        id,
      ]);
      await this.#work(
        claimed.filter((entry) => entry !== null),
        deliveries + 1,
      );
    }
    if (due.length < readAhead) this.#nextSweep = performance.now() + POLL;
  }

  async #work(entries: readonly Entry[], attempt: number): Promise<void> {
    if (entries.length === 0) return;
    for (const [id] of entries) this.#held.add(id);
    // A slow process is not a dead one.
    const heartbeat = setInterval(
      () => void this.#touch([...this.#held]).catch(ignore),
      Math.min(this.tuning.claimAfter / 3, 60_000),
    ).unref();
    const waiting = entries.values();
    const failures: unknown[] = [];
    const lane = async (): Promise<void> => {
      for (const entry of waiting) await this.#settle(entry, attempt).catch((error) => failures.push(error));
    };
    await Promise.all(Array.from({ length: Math.min(this.route.concurrency ?? 1, entries.length) }, lane));
    clearInterval(heartbeat);
    if (failures.length > 0) throw failures[0];
  }

  async #settle(entry: Entry, attempt: number): Promise<void> {
    const { maxAttempts, claimAfter, retryDelay } = this.tuning;
    const [id] = entry;
    // One more than maxAttempts, as a process may have read it and died before its turn.
    const result =
      attempt > maxAttempts + 1
        ? ({ kind: 'failed', error: new Error('Each process that took it stopped before finishing.') } as const)
        : await this.deliver(entry);
    this.#held.delete(id);
    if (result.kind === 'unheard') return this.#touch([id], 'IDLE', claimAfter, 'RETRYCOUNT', attempt - 1);
    if (result.kind === 'failed' && attempt < maxAttempts)
      return this.#touch([id], 'IDLE', Math.max(claimAfter - retryDelay, 0));
    if ('error' in result) await this.bury(entry, result.error, attempt);
    // Those that finish in one turn of the event loop share a command. The next step sends any whose command failed.
    if (this.#handled.push(id) === 1) setImmediate(() => void this.#acknowledge().catch(ignore));
  }

  /** Sets how long the messages have been idle. With JUSTID, that counts as no delivery. */
  async #touch(ids: readonly string[], ...options: (string | number)[]): Promise<void> {
    if (ids.length > 0)
      await this.connection.send(['XCLAIM', ...this.#place, this.name, 0, ...ids, ...options, 'JUSTID']);
  }

  async #acknowledge(): Promise<void> {
    const ids = this.#handled.splice(0);
    if (ids.length === 0) return;
    try {
      await (this.#acknowledging = this.connection.send(['XACK', ...this.#place, ...ids]));
    } catch (error) {
      this.#handled = [...ids, ...this.#handled];
      throw error;
    }
  }

  /** A failure here loses nothing: what is unacknowledged is delivered again. */
  protected override async leave(): Promise<void> {
    try {
      await this.#acknowledging?.catch(ignore);
      await this.#acknowledge();
      // Deleting a consumer would also delete its pending messages.
      const own = await this.connection.send<Pending[]>(['XPENDING', ...this.#place, '-', '+', 1, this.name]);
      if (own.length === 0) await this.connection.send(['XGROUP', 'DELCONSUMER', ...this.#place, this.name]);
    } catch (error) {
      if (this.#handled.length > 0) this.container.report(error);
    }
  }
}
