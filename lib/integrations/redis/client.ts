// Reads the user's client: which kind it is, and what it puts before its keys.
import { Buffer, isUtf8 } from 'node:buffer';
import { check, having, type Rule } from '../../core/checks.js';
import { StrictError, type Host } from '../../core/warnings.js';
import { InvalidArgumentError } from '../../index.js';
import { canFailOver, cluster, type ClusterClient } from './cluster.js';
import { selectedDatabase } from './database.js';
import { sentinel, type SentinelClient } from './sentinel.js';
import { standalone, type NodeClient, type Topology } from './topology.js';
import type { RedisOptions } from './types.js';

const has = (client: unknown, ...methods: string[]): boolean => having(...methods)[1](client);
const isCluster = (client: unknown): client is ClusterClient => has(client, 'nodeClient');
const isSentinel = (client: unknown): client is SentinelClient => has(client, 'getMasterNode');

const aClient: Rule = [
  "a client from the redis package's createClient, createCluster or createSentinel, after await client.connect()",
  (client) =>
    (isSentinel(client) || has(client, 'sendCommand', 'duplicate')) && (client as { isOpen: unknown }).isOpen === true,
];

/** Each of these clients is known by a method that redis 5 and later lack. */
const OTHER_PACKAGES = { executeIsolated: 'redis 4', defineCommand: 'ioredis', send_command: 'redis 3 or earlier' };
/** These lend their connections, and cannot make the one that a reader keeps. */
const LENDERS = { execute: 'a pool from createClientPool', release: "a lease from a Sentinel client's acquire or use" };

export function checkClient(client: unknown): void {
  const nameIn = (names: object): unknown => Object.entries(names).find(([method]) => has(client, method))?.[1];
  const [other, lender] = [nameIn(OTHER_PACKAGES), nameIn(LENDERS)];
  if (typeof other === 'string') {
    throw new InvalidArgumentError(
      `connectRedis needs a client from redis 5 or later, but got one from ${other}.`,
      'Run "npm install redis@5" and use its createClient. To keep an older redis too, run "npm install redis5@npm:redis@5".',
    );
  }
  if (typeof lender === 'string' && !has(client, 'duplicate'))
    throw new InvalidArgumentError(`connectRedis cannot use ${lender}.`, `Pass ${aClient[0]}.`);
  if (isCluster(client) && !canFailOver(client)) {
    throw new InvalidArgumentError(
      'connectRedis cannot use a Cluster client from an early release of redis 5, which does not follow a failover.',
      'Run "npm install redis@5" for the latest, or use redis 6.',
    );
  }
  check(client, aClient, 'The client of connectRedis');
}

/** `stream` is one that will be read, if any will. */
export async function topologyOf(
  client: unknown,
  host: Host,
  stream: string | undefined,
  timeout: number,
): Promise<Topology> {
  if (isCluster(client)) return cluster(client, host);
  if (isSentinel(client)) return sentinel(client);
  const node = client as NodeClient;
  return standalone(node, stream && (await selectedDatabase(node, stream, timeout)));
}

/** What goes before `prefix` in the name of each stream. */
export function keyPrefixOf({ client, useKeyPrefix }: RedisOptions, host: Host): string {
  type Prefix = string | Buffer | undefined;
  const { _keyPrefix, options } = client as { _keyPrefix?: Prefix; options?: { keyPrefix?: Prefix } };
  const bytes = Buffer.from(_keyPrefix ?? options?.keyPrefix ?? '');
  if (bytes.length === 0 || useKeyPrefix === false) return '';
  const keyPrefix = bytes.toString();
  if (useKeyPrefix === undefined) {
    const warning = new StrictError(
      'KEY_PREFIX_IGNORED',
      `The Redis client has the keyPrefix "${keyPrefix}", which connectRedis ignores: clients with other prefixes share its streams.`,
      'Pass useKeyPrefix: true to put it before every stream name, or false to keep the present names.',
    );
    host.warn(warning, `KEY_PREFIX_IGNORED ${keyPrefix}`);
    return '';
  }
  if (isUtf8(bytes)) return keyPrefix;
  throw new InvalidArgumentError(
    'The keyPrefix of the Redis client is not UTF-8, so it cannot begin the name of a stream.',
    'Give the client a string as its keyPrefix, or pass useKeyPrefix: false.',
  );
}
