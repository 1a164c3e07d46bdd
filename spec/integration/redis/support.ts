import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { connectRedis } from 'beanbus/redis';
import { createClient } from 'redis';
import { makeContainer } from '../../support/helpers.js';
import { launchScript } from '../../support/processes.js';
import { startRedis } from '../../support/redis-server.js';

export const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
export const quietly = (client) => client.on('error', () => {}).connect();

/** Strings on the stream `p:n`, to all and to the group `g`. */
export const broadcast = { key: String, name: 'n' };
export const grouped = { ...broadcast, group: 'g' };

/** Gives the suite a server, emptied before each test, and ends what each test opens through it. */
export function useRedis() {
  const endings = [];
  const redis = {
    later: (end) => void endings.push(end),
    async open(options) {
      const client = await quietly(createClient({ url: redis.server.url, ...options }));
      redis.later(() => client.isOpen && client.destroy());
      return client;
    },
    /** A container of its own, connected, whose subscriber fills `heard` and then calls `handler`. */
    async app(route, { handler, container = makeContainer(), ...options } = {}) {
      const heard = [];
      redis.later(() => container.close());
      const listen = () => container.events.subscribe(route.key, (event) => (heard.push(event), handler?.(event)));
      if (handler !== null) listen();
      const remote = await connectRedis(container, { client: redis.client, prefix: 'p', routes: [route], ...options });
      return { container, remote, heard, listen };
    },
    async link() {
      const link = await startLink(redis.server);
      redis.later(link.close);
      return Object.assign(link, { client: await redis.open({ url: link.url }) });
    },
    send: (...args) => redis.client.sendCommand(args.map((it) => (typeof it === 'number' ? String(it) : it))),
    /** Adds the events at one moment. */
    add(...events) {
      const batch = redis.client.multi();
      for (const event of events) batch.xAdd('p:n', '*', { v: '1', data: JSON.stringify(event) });
      return batch.exec();
    },
    pending: () => redis.client.xPendingRange('p:n', 'g', '-', '+', 1000),
    consumers: async () => (await redis.client.xInfoConsumers('p:n', 'g')).map(({ name }) => name),
    dead: async () => (await redis.client.xRange('p:n:dead', '-', '+')).map(({ message }) => ({ ...message })),
  };
  before(async () => {
    redis.server = await startRedis({ durable: false });
    redis.client = await quietly(createClient({ url: redis.server.url }));
  });
  after(() => (redis.client.destroy(), redis.server.remove()));
  beforeEach(() => redis.client.flushAll());
  afterEach(async () => {
    await redis.client.configSet('maxmemory', '0');
    for (const end of endings.splice(0).reverse()) await end();
  });
  return redis;
}

/** A way to a server that a test can slow, cut or tamper with. `rate` is in bytes a millisecond. */
async function startLink({ host, port }) {
  const sockets = new Set();
  const proxy = createServer({ noDelay: true }, (near) => {
    if (link.isDown) return near.destroy();
    const far = connect({ host, port, noDelay: true });
    near.on('data', (chunk) => far.write(link.request(chunk.toString('latin1')), 'latin1'));
    far.on('data', (chunk) => {
      if (link.losesReply(chunk.toString('latin1'))) return near.destroy();
      link.downloaded += chunk.length;
      near.write(chunk);
      if (link.rate < Infinity) setTimeout(() => far.resume(), chunk.length / link.rate, far.pause());
    });
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one);
      one.on('error', () => {}).on('close', () => (sockets.delete(one), other.destroy()));
    }
  }).listen(0, host);
  await once(proxy, 'listening');
  const link = {
    url: `redis://${host}:${proxy.address().port}`,
    rate: Infinity,
    downloaded: 0,
    isDown: false,
    request: (text) => text,
    losesReply: () => false,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    close: () => (link.cut(), void proxy.close()),
  };
  return link;
}

const RELEASE = '08c4aaf';
const CONSUMER = 'spec/integration/fixtures/consumer.ts';
let released;

/** A folder with the source of the first release, and the consumer beside it. */
function releasedFolder() {
  let archive;
  try {
    archive = execFileSync('git', ['archive', RELEASE, 'lib', 'package.json', 'tsconfig.json'], { maxBuffer: 2 ** 26 });
  } catch (cause) {
    throw new Error(`This clone lacks the released commit ${RELEASE}. Run "git fetch --unshallow".`, { cause });
  }
  const folder = mkdtempSync(join(tmpdir(), 'beanbus-released-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  copyFileSync(CONSUMER, join(folder, 'consumer.ts'));
  return folder;
}

/** Starts a process that prints the numbers that it hears on the route `n`. */
export function launchConsumer({ isReleased, ...settings }) {
  const folder = isReleased && (released ??= releasedFolder());
  const env = folder ? { TSX_TSCONFIG_PATH: join(folder, 'tsconfig.json'), NODE_V8_COVERAGE: '' } : {};
  const started = launchScript(folder ? join(folder, 'consumer.ts') : CONSUMER, [JSON.stringify(settings)], env);
  const heard = () => started.lines.filter((line) => line.startsWith('heard')).map((line) => Number(line.slice(6)));
  return { ...started, heard };
}
