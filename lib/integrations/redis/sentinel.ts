import { standalone, type Argument, type CommandOptions, type NodeClient, type Topology } from './topology.js';

export interface SentinelClient {
  sendCommand(isReadonly: boolean, args: Argument[], options?: CommandOptions): Promise<unknown>;
  getMasterNode(): { readonly host: string; readonly port: number } | undefined;
  _execute<T>(isReadonly: boolean, work: (master: NodeClient) => Promise<T>): Promise<T>;
}

/** A reader connects straight to the master that the user's client has found, so the two always agree on it. */
export function sentinel(client: SentinelClient): Topology {
  return {
    send: (_, args, options) => client.sendCommand(false, args, options),
    async open(signal) {
      // The only way to the master's credentials and TLS options: a Sentinel client of redis 5 has no duplicate.
      const master = await client._execute(false, (node) => Promise.resolve(node));
      const own = await standalone(master).open(signal);
      const { host, port } = master.options!.socket!;
      return {
        send: own.send,
        isUsable() {
          // After a planned failover the former master goes on answering for some seconds.
          const now = client.getMasterNode();
          return own.isUsable() && (!now || (now.host === host && now.port === port));
        },
      };
    },
  };
}
