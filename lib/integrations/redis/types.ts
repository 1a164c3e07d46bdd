import type { Fire } from '../../bus/types.js';
import type { Key, ValueOf } from '../../index.js';

/** What is used of a client from the `redis` package's `createClient`. */
export interface RedisClient {
  readonly isOpen: boolean;
  readonly options?: { readonly socket?: object };
  sendCommand(args: string[], options?: { timeout?: number; abortSignal?: AbortSignal }): Promise<unknown>;
  duplicate(overrides: never): unknown;
}

/** One kind of event, and the Redis stream that carries it. */
export interface Route<K extends Key = Key> {
  readonly key: K;
  /** Names the stream, so every process must use the same one. */
  readonly name: string;
  /** The qualifier with which its events are published and fired. */
  readonly qualifier?: unknown;
  /** Each event goes to one process of the group. Without it, every process hears each one. */
  readonly group?: string;
  /** How many of a group's events this process handles at once. The default is 1. */
  readonly concurrency?: number;
  /** Gives the text of a message. The default is JSON. */
  encode?(event: ValueOf<K>): string;
  /** Gives the event of a message, or throws if the message is malformed. */
  decode?(text: string): ValueOf<K>;
  /** Publishing trims the stream to this many messages, read or not. There is no limit by default. */
  readonly maxLength?: number;
  /** False publishes only. */
  readonly receive?: boolean;
}

/** The settings of a connection. Times are in milliseconds. */
export interface Tuning {
  /** How often a group tries an event before it goes to the dead-letter stream. The default is 5. */
  readonly maxAttempts: number;
  /** The least time between those attempts. The default is 1,000. */
  readonly retryDelay: number;
  /** How long a process must be silent before its events are taken over. The default is 30,000. */
  readonly claimAfter: number;
  /** The most messages of a route that a process has read and not yet handled. The default is 100. */
  readonly readAhead: number;
  /** The largest message, in bytes. The default is 1,048,576. */
  readonly maxBytes: number;
  /** How long the handlers of one event may take before that counts as a failure. The default is 300,000. */
  readonly handlerTimeout: number;
  /** How long `publish`, each command, and each handler during `close` may take. The default is 5,000. */
  readonly timeout: number;
}

/** The options of `connectRedis`. */
export interface RedisOptions<Keys extends readonly Key[] = readonly Key[]> extends Partial<Tuning> {
  /** A connected client. It publishes, is duplicated for reading, and is left open. */
  readonly client: RedisClient;
  /** Begins the name of every Redis key. */
  readonly prefix: string;
  readonly routes: { readonly [I in keyof Keys]: Route<Keys[I]> };
}

/** The way to other processes. */
export interface Remote extends AsyncDisposable {
  /** Takes an event as `fire` does, and resolves once Redis has it. */
  readonly publish: Fire<Promise<void>>;
  /** Stops reading, finishes what has been read or published, and closes its own connections. */
  close(): Promise<void>;
}
