import { Buffer } from 'node:buffer';
import { inTime, refusalOf } from './failures.js';
import type { Argument, CommandOptions, OwnClient, Topology } from './topology.js';

const BULK_STRING = 36;
/** Gives a reply's strings as bytes, so that a dead letter can keep those that are not UTF-8. */
export const AS_BYTES: CommandOptions = { typeMapping: { [BULK_STRING]: Buffer } };

export type Command = readonly (Argument | number)[];

/** The connection is sound after these refusals. After others, a new one may reach a new master or log in again. */
const HARMLESS = new Set<unknown>(['OOM', 'NOGROUP', 'BUSYGROUP']);
const FIX = 'Check the server and the network.';

interface Attempt {
  readonly ready: Promise<OwnClient>;
  readonly end: AbortController;
  client?: OwnClient;
}

/**
 * A reader's own connection, as a blocking read would hold up the user's. After a failure, a silent network
 * included, the next command connects anew, whatever reconnection strategy the user's client has.
 */
export class Connection {
  #current: Attempt | undefined;
  #closed = false;

  constructor(
    private readonly topology: Topology,
    private readonly timeout: number,
  ) {}

  /** Resolves once there is a connection, so that a caller can tell a slow reply from an absent server. */
  async open(): Promise<void> {
    await this.#attempt().ready;
  }

  /** `key` chooses the node of a Cluster. */
  async send<Reply>(key: string, command: Command, timeout = this.timeout, options?: CommandOptions): Promise<Reply> {
    const attempt = this.#attempt();
    const client = await attempt.ready;
    const args = command.map((part) => (typeof part === 'number' ? String(part) : part));
    try {
      const reply = client.send(key, args, options);
      return (await inTime(reply, timeout, `Redis did not answer ${String(args[0])}`, FIX)) as Reply;
    } catch (error) {
      if (!HARMLESS.has(refusalOf(error))) this.#drop(attempt);
      throw error;
    }
  }

  close(): void {
    this.#closed = true;
    if (this.#current) this.#drop(this.#current);
  }

  #attempt(): Attempt {
    if (this.#closed) throw new Error('The connection has been closed.');
    if (this.#current?.client?.isUsable() === false) this.#drop(this.#current);
    if (this.#current) return this.#current;
    const end = new AbortController();
    const ready = inTime(this.topology.open(end.signal), this.timeout, 'Redis did not accept a connection', FIX);
    const attempt: Attempt = { ready, end };
    ready.then(
      (client) => (attempt.client = client),
      () => this.#drop(attempt),
    );
    return (this.#current = attempt);
  }

  #drop(attempt: Attempt): void {
    attempt.end.abort();
    if (this.#current === attempt) this.#current = undefined;
  }
}
