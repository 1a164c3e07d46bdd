import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, launch } from './processes.js';

/** A real Redis on a free loopback port. A durable one writes each command to its append-only file before it answers. */
export async function startRedis({ durable = true } = {}) {
  const [port, dir] = [await freePort(), mkdtempSync(join(tmpdir(), 'beanbus-redis-'))];
  const settings = {
    port,
    dir,
    bind: '127.0.0.1',
    save: '',
    appendonly: durable ? 'yes' : 'no',
    appendfsync: 'always',
  };
  let server;
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    async start() {
      server = launch(
        'redis-server',
        Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]),
      );
      await server.printed('Ready to accept connections');
    },
    signal: (name) => server.child.kill(name),
    kill: () => (redis.signal('SIGKILL'), server.exited),
    remove: () => redis.kill().then(() => rmSync(dir, { recursive: true })),
  };
  await redis.start();
  return redis;
}
