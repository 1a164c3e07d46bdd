import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { unmeasured } from '../../support/consumer.js';
import { freePort } from '../../support/processes.js';

/** Tries `read` until it gives a value that `isDone` accepts, for a minute at most. */
export async function poll(read, isDone) {
  let last;
  for (let tries = 0; tries < 300; tries++) {
    last = await read().catch((error) => error);
    if (!(last instanceof Error) && isDone(last)) return last;
    await setTimeout(200);
  }
  throw new Error(`Gave up waiting. The last answer was: ${last}`);
}

/** Runs a project's server on loopback while `use` runs. The command ends with the flag that takes its address. */
export async function serve(app, [command, ...args], use) {
  const port = await freePort();
  // In a group of its own, since Next's server starts further processes.
  const server = spawn(command, [...args, '127.0.0.1', '--port', String(port)], {
    cwd: app.folder,
    env: unmeasured,
    stdio: 'ignore',
    detached: true,
  });
  const stop = () => server.exitCode === null && process.kill(-server.pid!, 'SIGKILL');
  const closed = once(server, 'close');
  process.on('exit', stop);
  try {
    const url = `http://127.0.0.1:${port}`;
    await poll(() => fetch(url, { method: 'HEAD' }), Boolean);
    return await use(url);
  } finally {
    process.off('exit', stop);
    stop();
    await closed;
  }
}
