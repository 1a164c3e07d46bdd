import { ignore, promised } from '../../core/promises.js';
import type { Host } from '../../core/warnings.js';
import { refusalOf } from './failures.js';
import {
  connectUntil,
  ownOptions,
  PLAIN_REPLIES,
  type Argument,
  type ClientOptions,
  type CommandOptions,
  type Connectable,
  type Topology,
} from './topology.js';

interface Address {
  readonly host: string;
  readonly port: number;
}

interface ClusterNode extends Address {
  readonly address: string;
  readonly client?: { readonly isOpen: boolean; readonly isReady: boolean };
}

interface ClusterOptions {
  readonly rootNodes: readonly ClientOptions[];
  readonly defaults?: ClientOptions;
  readonly nodeAddressMap?: Record<string, Address> | ((address: string) => Address | undefined);
}

export interface ClusterClient extends Connectable {
  readonly _options: ClusterOptions;
  readonly _slots: { rediscover(startWith: object): Promise<unknown> };
  readonly masters: readonly ClusterNode[];
  readonly replicas: readonly ClusterNode[];
  sendCommand(key: string, isReadonly: boolean, args: Argument[], options?: CommandOptions): Promise<unknown>;
  duplicate(overrides: object): ClusterClient;
}

/** Any node that is known may tell the way, as the root nodes can be the very ones that failed. */
function ownNodes({ _options, masters, replicas }: ClusterClient, signal: AbortSignal): object {
  const { rootNodes, defaults, nodeAddressMap: map } = _options;
  const known = [...masters, ...replicas].map(({ address, host, port }) => ({
    socket: (typeof map === 'function' ? map(address) : map?.[address]) ?? { host, port },
  }));
  return { rootNodes: [...rootNodes, ...known], defaults: ownOptions(defaults, signal) };
}

/** Early releases of redis 5 hide what is needed to follow a failover. */
export function canFailOver({ _options, _slots }: Partial<ClusterClient>): boolean {
  return _options !== undefined && typeof _slots?.rediscover === 'function';
}

/** Redis 5 learns of a new master only from a redirection, which a dead one never sends. */
function findMasters({ _slots, masters, replicas }: ClusterClient): void {
  const alive = [...masters, ...replicas].find((node) => node.client?.isReady)?.client;
  if (alive) promised(() => _slots.rediscover(alive)).catch(ignore);
}

/** A reader has a Cluster client of its own, which follows redirections and connects only to the masters that it uses. */
export function cluster(client: ClusterClient, host: Host): Topology {
  return {
    send: (key, args, options) =>
      client.sendCommand(key, false, args, options).catch((error) => {
        if (!refusalOf(error)) host.detached(() => findMasters(client));
        throw error;
      }),
    async open(signal) {
      const own = client.duplicate({
        ...PLAIN_REPLIES,
        ...ownNodes(client, signal),
        minimizeConnections: true,
        useReplicas: false,
      });
      await connectUntil(own, signal);
      return {
        send: (key, args, options) => own.sendCommand(key, false, args, options),
        isUsable: () => own.masters.every((node) => node.client?.isOpen !== false),
      };
    },
  };
}
