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
  readonly client?: { readonly isOpen: boolean };
}

interface ClusterOptions {
  readonly rootNodes: readonly ClientOptions[];
  readonly defaults?: ClientOptions;
  readonly nodeAddressMap?: Record<string, Address> | ((address: string) => Address | undefined);
}

export interface ClusterClient extends Connectable {
  /** Early releases of redis 5 keep their options to themselves. */
  readonly _options?: ClusterOptions;
  readonly masters: readonly ClusterNode[];
  readonly replicas: readonly ClusterNode[];
  sendCommand(key: string, isReadonly: boolean, args: Argument[], options?: CommandOptions): Promise<unknown>;
  duplicate(overrides: object): ClusterClient;
}

/** Any node that is known may tell the way, as the root nodes can be the very ones that failed. */
function ownNodes({ _options, masters, replicas }: ClusterClient, signal: AbortSignal): object {
  if (!_options) return {};
  const { rootNodes, defaults, nodeAddressMap: map } = _options;
  const known = [...masters, ...replicas].map(({ address, host, port }) => ({
    socket: (typeof map === 'function' ? map(address) : map?.[address]) ?? { host, port },
  }));
  return { rootNodes: [...rootNodes, ...known], defaults: ownOptions(defaults, signal) };
}

/** A reader has a Cluster client of its own, which follows redirections and connects only to the masters that it uses. */
export function cluster(client: ClusterClient): Topology {
  return {
    send: (key, args, options) => client.sendCommand(key, false, args, options),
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
