// Projects outside the checkout that have beanbus installed, as a user's would.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const root = mkdtempSync(join(tmpdir(), 'beanbus-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** Coverage is of lib/, which other tools and installed copies would only slow down. */
const unmeasured = { ...process.env, NODE_V8_COVERAGE: '' };

export function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', env: unmeasured });
  } catch (error) {
    error.message += error.stdout;
    throw error;
  }
}

let packed;

export function tarball() {
  if (!packed) {
    const name = run('.', 'npm', 'pack', '--silent', '--pack-destination', root).trim().split('\n').at(-1);
    packed = join(root, name);
  }
  return packed;
}

/** The version range that this repository develops against, as an argument for `npm install`. */
export function pinned(name) {
  return `${name}@${JSON.parse(readFileSync('package.json', 'utf8')).devDependencies[name]}`;
}

export function consumer(name, ...packages) {
  const folder = join(root, name);
  mkdirSync(folder);
  const write = (file, text) => writeFileSync(join(folder, file), text);
  write('package.json', '{ "type": "module", "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return {
    folder,
    write,
    run: (...command) => run(folder, ...command),
    /** Compiles the example shop into the project, importing the installed library. */
    addShop() {
      const options = { bundle: true, format: 'esm', platform: 'node', target: 'node20', external: ['beanbus'] };
      buildSync({
        ...options,
        entryPoints: ['examples/shop/main.ts'],
        outfile: join(folder, 'shop.js'),
        tsconfigRaw: {},
      });
      return readFileSync('spec/examples/shop.txt', 'utf8');
    },
  };
}
