import { ignore, within } from '../../core/promises.js';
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
  type NodeClient,
  type Topology,
} from './topology.js';

interface Address {
  readonly host: string;
  readonly port: number;
}

interface ClusterNode extends Address {
  readonly address: string;
  readonly client?: NodeClient & { readonly isReady: boolean };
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

/** How long the search for a node that answers may take. */
const LONGEST_SEARCH = 2000;

/**
 * A client learns of a new master from a redirection, which a dead or silent one never sends. This has it ask a node
 * that has just answered, as asking a silent one would hold up every later discovery.
 */
async function findMasters({ _slots, masters, replicas }: ClusterClient): Promise<void> {
  const answering = [...masters, ...replicas].map(async ({ client }) => {
    if (!client?.isReady) throw new Error('It is not connected.');
    await client.sendCommand(['PING']).catch((error) => refusalOf(error) ?? Promise.reject(error));
    return client;
  });
  await _slots.rediscover(await within(Promise.any(answering), LONGEST_SEARCH, ignore, false));
}

/** A reader has a Cluster client of its own, which follows redirections and connects only to the masters that it uses. */
export function cluster(client: ClusterClient, host: Host): Topology {
  let finding: Promise<unknown> | undefined;
  return {
    send: (key, args, options) => client.sendCommand(key, false, args, options),
    recover() {
      finding ??= host.detached(() =>
        findMasters(client)
          .catch(ignore)
          .finally(() => (finding = undefined)),
      );
    },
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
