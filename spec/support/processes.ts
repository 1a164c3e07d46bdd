import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { until } from './helpers.js';

const running = new Set();
process.on('exit', killAll);

export function killAll() {
  for (const child of running) child.kill('SIGKILL');
}

/** Starts a process, and gathers the lines that it prints. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = [];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  running.add(child);
  const exited = once(child, 'close').then(([code]) => (running.delete(child), code));
  const find = (part) => lines.find((line) => line.includes(part));
  return { child, lines, exited, printed: (part) => until(() => find(part), 30_000).then(() => find(part)) };
}

export function launchScript(file, args = [], env = {}) {
  return launch(process.execPath, ['--import=tsx', file, ...args], env);
}

/** Rejects if the port that is asked for is taken. */
export async function freePort(wanted = 0) {
  const probe = createServer().listen(wanted, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}
