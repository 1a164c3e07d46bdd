import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from './helpers.js';
import { freePort, launch } from './processes.js';

const host = '127.0.0.1';

/** A real Redis on a free loopback port. A durable one writes each command to its append-only file before it answers. */
export async function startRedis({ durable = true, settings = [], isSentinel = false, port } = {}) {
  port ??= await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'beanbus-redis-'));
  const storing = [
    'save ""',
    `appendonly ${durable ? 'yes' : 'no'}`,
    'appendfsync always',
    'repl-diskless-sync-delay 0',
  ];
  const file = join(dir, 'redis.conf');
  writeFileSync(
    file,
    [`port ${port}`, `dir "${dir}"`, `bind ${host}`, ...(isSentinel ? [] : storing), ...settings].join('\n'),
  );
  let server;
  const redis = {
    host,
    port,
    url: `redis://${host}:${port}`,
    async start() {
      server = launch('redis-server', isSentinel ? [file, '--sentinel'] : [file]);
      await server.printed(isSentinel ? '+monitor' : 'Ready to accept connections');
    },
    /** Runs one command on a connection of its own, and gives the reply as text. */
    ask: (...args) =>
      execFileSync('redis-cli', ['-h', host, '-p', port, ...args].map(String), { encoding: 'utf8' }).trim(),
    signal: (name) => server.child.kill(name),
    kill: () => (redis.signal('SIGKILL'), server.exited),
    remove: () => redis.kill().then(() => rmSync(dir, { recursive: true, force: true })),
  };
  await redis.start();
  return redis;
}

/** Resolves when the replica has all that the master has now. */
export async function replicated(master, replica) {
  const offsetOf = (server) => Number(/master_repl_offset:(\d+)/.exec(server.ask('INFO', 'replication'))[1]);
  await until(() => replica.ask('INFO', 'replication').includes('master_link_status:up'));
  const offset = offsetOf(master);
  await until(() => offsetOf(replica) >= offset);
}

/** A master and its replica, and a sentinel that knows them as "main". */
export async function startSentinel() {
  const master = await startRedis({ durable: false });
  const replica = await startRedis({ durable: false, settings: [`replicaof ${host} ${master.port}`] });
  await replicated(master, replica);
  const settings = [
    `monitor main ${host} ${master.port} 1`,
    'down-after-milliseconds main 1000',
    'failover-timeout main 3000',
  ];
  const sentinel = await startRedis({ isSentinel: true, settings: settings.map((line) => `sentinel ${line}`) });
  await until(() => /master-link-status\nok/.test(sentinel.ask('SENTINEL', 'REPLICAS', 'main')));
  return { master, replica, sentinel, remove: () => Promise.all([sentinel, master, replica].map((it) => it.remove())) };
}

/** A node also listens 10,000 ports higher, which Redis 6.2 cannot be told to change. */
async function freeClusterPort() {
  for (;;) {
    const port = (await freePort()) - 10_000;
    if (await freePort(port).catch(() => false)) return port;
  }
}

/** Three masters with a third of the slots each, and a replica of the first. */
export async function startCluster() {
  const nodes = [];
  for (let i = 0; i < 4; i++) {
    const settings = ['cluster-enabled yes', 'cluster-node-timeout 1500'];
    const node = await startRedis({ durable: false, settings, port: await freeClusterPort() });
    node.ask('CLUSTER', 'SET-CONFIG-EPOCH', i + 1);
    const slots = Array.from({ length: 5462 }, (_, n) => i * 5462 + n).filter((slot) => slot < 16_384);
    if (i < 3) node.ask('CLUSTER', 'ADDSLOTS', ...slots);
    for (const other of nodes) other.ask('CLUSTER', 'MEET', host, node.port);
    nodes.push(Object.assign(node, { id: node.ask('CLUSTER', 'MYID') }));
  }
  const [masters, replica] = [nodes.slice(0, 3), nodes[3]];
  const everyNode = (holds) => until(() => nodes.every(holds));
  await everyNode((node) => node.ask('CLUSTER', 'INFO').includes('cluster_state:ok'));
  replica.ask('CLUSTER', 'REPLICATE', masters[0].id);
  await everyNode((node) => node.ask('CLUSTER', 'NODES').includes(`slave ${masters[0].id}`));
  await replicated(masters[0], replica);
  return { masters, replica, remove: () => Promise.all(nodes.map((node) => node.remove())) };
}
