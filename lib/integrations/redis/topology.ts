// What differs between one server, a Sentinel deployment and a Cluster: how a command reaches a key's master.
import type { Buffer } from 'node:buffer';
import { ignore, promised } from '../../core/promises.js';

export type Argument = string | Buffer;

export interface CommandOptions {
  readonly timeout?: number;
  readonly abortSignal?: AbortSignal;
  readonly asap?: boolean;
  readonly typeMapping?: object;
}

/** Sends a command to the master that holds `key`. */
export type Send = (key: string, args: Argument[], options?: CommandOptions) => Promise<unknown>;

/** A client of beanbus's own. */
export interface OwnClient {
  readonly send: Send;
  /** False once it is known to be cut, or to lead to a former master. */
  isUsable(): boolean;
}

export interface Topology {
  /** Sends on the user's client. */
  readonly send: Send;
  /** Has the user's client look for its masters again, if it would not by itself. */
  recover?(): void;
  /** Connects a client that never reconnects, and that lasts until `signal` aborts. */
  open(signal: AbortSignal): Promise<OwnClient>;
}

export interface ClientOptions {
  readonly socket?: { readonly signal?: AbortSignal; readonly host?: string; readonly port?: number };
  readonly database?: number;
}

/** What every kind of client has. */
export interface Connectable {
  connect(): Promise<unknown>;
  destroy(): unknown;
  on(event: 'error', listener: (error: unknown) => void): unknown;
}

/** A client of one server. */
export interface NodeClient extends Connectable {
  readonly isOpen: boolean;
  readonly options?: ClientOptions;
  sendCommand(args: Argument[], options?: CommandOptions): Promise<unknown>;
  duplicate(overrides: object): NodeClient;
}

/** Replies have one shape however the user's client is set up: RESP2, with no type mapping, cache or push. */
export const PLAIN_REPLIES = { RESP: 2, commandOptions: { timeout: undefined }, clientSideCache: undefined };

/** The user's options, less those that would break a reader. A reader keeps its own time and does its own reconnecting. */
export function ownOptions<Options extends ClientOptions>(options: Options | undefined, signal: AbortSignal): object {
  const given = options?.socket?.signal;
  return {
    ...options,
    ...PLAIN_REPLIES,
    emitInvalidate: false,
    maintNotifications: 'disabled',
    commandsQueueMaxLength: undefined,
    socket: {
      ...options?.socket,
      reconnectStrategy: false,
      socketTimeout: undefined,
      // A client's destroy misses a socket that is still connecting.
      signal: given ? AbortSignal.any([given, signal]) : signal,
    },
  };
}

export function destroy(client: Connectable): void {
  // Redis 5 throws if the connection has already gone.
  promised(() => client.destroy()).catch(ignore);
}

export async function connectUntil(client: Connectable, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  // The same failures reject the commands.
  client.on('error', ignore);
  signal.addEventListener('abort', () => destroy(client));
  await client.connect();
  if (signal.aborted) destroy(client);
}

/** One server. `database` is given if the client has selected another than its options name. */
export function standalone(client: NodeClient, database?: string): Topology {
  return {
    send: (_, args, options) => client.sendCommand(args, options),
    async open(signal) {
      signal.throwIfAborted();
      const own = client.duplicate(ownOptions(client.options, signal));
      await connectUntil(own, signal);
      if (database !== undefined) await own.sendCommand(['SELECT', database]);
      return { send: (_, args, options) => own.sendCommand(args, options), isUsable: () => own.isOpen };
    },
  };
}
