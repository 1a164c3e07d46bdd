import { randomUUID } from 'node:crypto';
import type { Command, Connection } from './connection.js';
import { refusalOf } from './failures.js';

export type Pending = readonly [id: string, consumer: string, idle: number, deliveries: number];

const OWN_NAME = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** Deleting a consumer deletes its pending messages, so nothing may come between the check and the deletion. */
const DELETE_IF_EMPTY = `
for i = 2, #ARGV do
  if #redis.call('XPENDING', KEYS[1], ARGV[1], '-', '+', 1, ARGV[i]) == 0 then
    redis.call('XGROUP', 'DELCONSUMER', KEYS[1], ARGV[1], ARGV[i])
  end
end`;

/** One process's place in a group, as Redis keeps it: a name, and the messages that are pending under that name. */
export class Consumer {
  readonly name: string = randomUUID();

  constructor(
    private readonly connection: Connection,
    private readonly stream: string,
    private readonly group: string,
    private readonly claimAfter: number,
  ) {}

  /** From the start of the stream, so that nothing published before the group's first process is lost to it. */
  async createGroup(): Promise<void> {
    try {
      await this.#send(['XGROUP', 'CREATE', this.stream, this.group, '0', 'MKSTREAM']);
    } catch (error) {
      const refusal = refusalOf(error);
      if (refusal === 'BUSYGROUP') return;
      if (refusal !== 'OOM') throw error;
      // A full Redis refuses the command even if the group exists, and then it can still be read.
      await this.#pending('-', '+', 1).catch(() => Promise.reject(error));
    }
  }

  acknowledge(ids: readonly string[]): Promise<unknown> {
    return this.#send(['XACK', this.stream, this.group, ...ids]);
  }

  /** The group's messages that have been idle for long enough to be taken over. */
  due(count: number): Promise<Pending[]> {
    return this.#pending('IDLE', this.claimAfter, '-', '+', count);
  }

  /** Those of this consumer's messages that are in the range. */
  async own(from: string, to: string, count: number): Promise<Pending[]> {
    const asked = performance.now();
    const found = await this.#pending(from, to, count, this.name);
    // While the event loop was blocked, another process may have taken them.
    return performance.now() - asked < this.claimAfter / 2 ? found : this.#pending(from, to, count, this.name);
  }

  /**
   * Sets how long the messages have been idle, which with JUSTID counts as no delivery, and gives the ids that it set.
   * XCLAIM takes a message from anyone. One that another process has claimed since `pending` was read has been idle for
   * less than it was then, and is left.
   */
  async touch(pending: readonly Pending[], ...options: Command): Promise<string[]> {
    if (pending.length === 0) return [];
    const idle = pending.reduce((least, [, , each]) => Math.min(least, each), Infinity);
    const ids = pending.map(([id]) => id);
    return this.#send(['XCLAIM', this.stream, this.group, this.name, idle, ...ids, ...options, 'JUSTID']);
  }

  /** Deletes the silent consumers that hold nothing. Redis makes one anew if its process is in fact alive. */
  async deleteSilent(): Promise<void> {
    const listed = await this.#send<(string | number)[][]>(['XINFO', 'CONSUMERS', this.stream, this.group]);
    const silent = listed.flatMap((info) => {
      const [name, pending, idle] = ['name', 'pending', 'idle'].map((key) => info[info.indexOf(key) + 1]!);
      const isOurs = OWN_NAME.test(String(name)) && name !== this.name;
      return isOurs && pending === 0 && Number(idle) >= this.claimAfter ? [name!] : [];
    });
    if (silent.length > 0) await this.#send(['EVAL', DELETE_IF_EMPTY, 1, this.stream, this.group, ...silent]);
  }

  /** One that still holds messages stays, until others have taken them and find it silent. */
  async leave(): Promise<void> {
    const own = await this.#pending('-', '+', 1, this.name);
    if (own.length === 0) await this.#send(['XGROUP', 'DELCONSUMER', this.stream, this.group, this.name]);
  }

  #pending(...range: Command): Promise<Pending[]> {
    return this.#send(['XPENDING', this.stream, this.group, ...range]);
  }

  #send<Reply>(command: Command): Promise<Reply> {
    return this.connection.send(this.stream, command);
  }
}
