import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './processes.js';

/** Debian keeps the server's programs off the PATH. */
function locate(program) {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : [];
  return versions.map((version) => `/usr/lib/postgresql/${version}/bin/${program}`).findLast(existsSync) ?? program;
}

/** PostgreSQL refuses to run as root. */
function account() {
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
}

/** A real PostgreSQL on a free loopback port, with a database that starts empty. */
export async function startPostgres() {
  const [port, dir, owner] = [await freePort(), mkdtempSync(join(tmpdir(), 'beanbus-postgres-')), account()];
  if (owner) chownSync(dir, owner.uid, owner.gid);
  const run = (program, ...args) =>
    execFileSync(locate(program), ['-D', 'data', ...args], { cwd: dir, stdio: 'pipe', ...owner });
  run('initdb', '--username=shop', '--auth=trust', '--no-sync');
  run('pg_ctl', '--wait', '--log=log', '-o', `-h 127.0.0.1 -p ${port} -k '' -F`, 'start');
  return {
    url: `postgres://shop@127.0.0.1:${port}/postgres`,
    remove() {
      run('pg_ctl', '--mode=immediate', 'stop');
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
