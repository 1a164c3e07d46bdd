import type { Fire } from '../../bus/types.js';
import type { Key, ValueOf } from '../../index.js';

/** What is used of a client from the `redis` package's `createClient`. */
export interface RedisClient {
  readonly isOpen: boolean;
  readonly options?: { readonly socket?: object };
  /** Publishes, and reads dead letters. */
  sendCommand(args: string[], options?: { timeout?: number; abortSignal?: AbortSignal }): Promise<unknown>;
  /** Gives each reader its connection. */
  duplicate(overrides: never): unknown;
}

/** What is used of a client from `createCluster`. */
interface RedisClusterClient {
  readonly isOpen: boolean;
  readonly masters: readonly object[];
  sendCommand(firstKey: string, isReadonly: boolean, args: string[]): Promise<unknown>;
}

/** What is used of a client from `createSentinel`. */
interface RedisSentinelClient {
  readonly isOpen: boolean;
  getMasterNode(): object | undefined;
  sendCommand(isReadonly: boolean, args: string[]): Promise<unknown>;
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
  /** Handles each attempt in a new context of this scope. The container needs a `storage`. */
  readonly context?: string;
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
  /** A connected client, of one server, a Cluster or Sentinel. It publishes, is duplicated for reading, and is left open. */
  readonly client: RedisClient | RedisClusterClient | RedisSentinelClient;
  /** Begins the name of every Redis key. */
  readonly prefix: string;
  /** True puts the client's `keyPrefix` before that. False ignores it, as leaving this out does with a warning. */
  readonly useKeyPrefix?: boolean;
  readonly routes: { readonly [I in keyof Keys]: Route<Keys[I]> };
}

/** A message that could not be read or handled. */
export interface DeadLetter {
  /** Its id in the dead-letter stream, which `redrive` takes. */
  readonly id: string;
  /** The id that the message had in the route's stream. */
  readonly messageId: string;
  /** The group that gave up on it. A broadcast has none. */
  readonly group: string | undefined;
  readonly attempts: number;
  /** The message of the last failure. */
  readonly reason: string;
  /** The encoded event, if the message had one. */
  readonly data: string | undefined;
}

/** The way to other processes. */
export interface Remote extends AsyncDisposable {
  /** Takes an event as `fire` does, and resolves once Redis has it. */
  readonly publish: Fire<Promise<void>>;
  /** Gives the dead letters of a route, oldest first, fetching a page at a time. `after` is the id of one already seen. */
  deadLetters(route: string | Route, options?: { readonly after?: string }): AsyncIterable<DeadLetter>;
  /** Sends those dead letters, or all the route's, to their group again, and deletes them. Resolves to their number. */
  redrive(route: string | Route, ids?: readonly string[]): Promise<number>;
  /** Stops reading, finishes what has been read or published, and closes its own connections. */
  close(): Promise<void>;
}
