// Projects outside the checkout that have beanbus installed, as a user's would.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

const root = mkdtempSync(join(tmpdir(), 'beanbus-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** Coverage is of lib/, which other tools and installed copies would only slow down. */
export const unmeasured = { ...process.env, NODE_V8_COVERAGE: '', NEXT_TELEMETRY_DISABLED: '1' };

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

/** Writes the files, by their paths. An object is written as JSON. */
function project(folder, files) {
  const write = (file, content) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(
      join(folder, file),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  };
  for (const [file, content] of Object.entries(files)) write(file, content);
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  return { folder, write, read, run: (...command) => run(folder, ...command) };
}

export function consumer(name, ...packages) {
  const folder = join(root, name);
  const app = project(folder, { 'package.json': { type: 'module', private: true } });
  app.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  let projects = 0;
  return {
    ...app,
    /** The path of an installed command. */
    bin: (command) => join(folder, 'node_modules/.bin', command),
    /** A project in a folder of this one, which shares its install. It is CommonJS unless its files say otherwise. */
    project: (files) => project(join(folder, `project-${++projects}`), { 'package.json': { private: true }, ...files }),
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
