import { ignore, within } from '../../core/promises.js';
import { ReadyTimeoutError } from '../../index.js';
import type { RedisClient } from './types.js';

interface OwnClient extends RedisClient {
  connect(): Promise<unknown>;
  destroy(): void;
  on(event: 'error', listener: () => void): unknown;
}

/** Rejects if `work` takes longer than `timeout`. */
export function inTime<T>(work: Promise<T>, timeout: number, what: string, fix: string, keepsAlive = true): Promise<T> {
  return within(work, timeout, () => new ReadyTimeoutError(`${what} within ${timeout} ms.`, fix), keepsAlive);
}

/** The options that take back a command still unsent. Early releases of redis 5 have only a signal, which costs more. */
export function withdrawnAfter(client: RedisClient, timeout: number): { timeout: number; abortSignal?: AbortSignal } {
  const isOffline = (client as { isReady?: boolean }).isReady === false;
  return isOffline ? { timeout, abortSignal: AbortSignal.timeout(timeout) } : { timeout };
}

/** The database that a client has selected, which its duplicates do not inherit. Unset if Redis will not say. */
export async function databaseOf(client: RedisClient, timeout: number): Promise<string | undefined> {
  const info = await within(client.sendCommand(['CLIENT', 'INFO']), timeout, ignore).catch(ignore);
  return / db=([1-9]\d*)/.exec(String(info))?.[1];
}

/**
 * A reader's own connection, as a blocking read would hold up the user's. After any failure, a silent network
 * included, the next command connects anew, whatever reconnection strategy the user's client has.
 */
export class Connection {
  readonly #template: RedisClient;
  readonly #timeout: number;
  readonly #database: string | undefined;
  #current: { readonly client: OwnClient; readonly ready: Promise<unknown> } | undefined;
  #closed = false;

  constructor(template: RedisClient, timeout: number, database: string | undefined) {
    this.#database = database;
    this.#template = template;
    this.#timeout = timeout;
  }

  /** `blocks` is how long Redis may rightly keep the command waiting. */
  async send<Reply>(args: readonly (string | number)[], blocks = 0): Promise<Reply> {
    if (this.#closed) throw new Error('The connection has been closed.');
    const current = (this.#current ??= this.#open());
    try {
      const reply = current.ready.then(() => current.client.sendCommand(args.map(String)));
      return (await inTime(
        reply,
        this.#timeout + blocks,
        `Redis did not answer ${args[0]}`,
        'Check the server and the network.',
      )) as Reply;
    } catch (error) {
      if (this.#current === current) this.#drop();
      throw error;
    }
  }

  close(): void {
    this.#closed = true;
    this.#drop();
  }

  #open(): { client: OwnClient; ready: Promise<unknown> } {
    const socket = { ...this.#template.options?.socket, reconnectStrategy: false };
    // RESP2 without a type mapping, so that replies have one shape however the user's client is set up.
    const plain = { RESP: 2, commandOptions: {}, clientSideCache: undefined, maintNotifications: 'disabled' };
    const client = this.#template.duplicate({ ...plain, socket } as never) as OwnClient;
    // The same failures reject the commands.
    client.on('error', ignore);
    return {
      client,
      ready: client.connect().then(() => this.#database && client.sendCommand(['SELECT', this.#database])),
    };
  }

  #drop(): void {
    try {
      this.#current?.client.destroy();
    } catch {
      // Early releases of redis 5 throw if the connection has already gone.
    }
    this.#current = undefined;
  }
}
