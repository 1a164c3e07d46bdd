// Finds, builds and runs the code blocks of the manual. After the language, a fence may give a file name, which
// makes the block a file for others to import, or the name of a service that it needs. A comment that starts with
// an arrow gives a line that the block must print.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';
import { expect } from 'chai';
import { build } from 'esbuild';
import sinon from 'sinon';

export const pages = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export function writeSamples() {
  return pages.flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    const folder = resolve('.samples', basename(page, '.md'));
    mkdirSync(folder, { recursive: true });
    return [...text.matchAll(/^```(tsx?|js)(?: (\S+))?\n(.*?)^```/gms)].map((match) => {
      const [, language, note, code] = match;
      const line = text.slice(0, match.index).split('\n').length;
      const isFile = note?.includes('.');
      const file = resolve(folder, isFile ? note : `line-${line}.${language}`);
      writeFileSync(file, code);
      const prints = [...code.matchAll(/\/\/ → (.*)/g)].map(([, printed]) => printed);
      return { title: `${page}:${line}`, file, prints, service: isFile ? undefined : note };
    });
  });
}

/** The worker pool finds its thread's file beside itself, so it cannot be bundled. */
const workersFromSource = {
  name: 'workers',
  setup: (bundler) => bundler.onResolve({ filter: /^beanbus\/workers$/ }, ({ path }) => ({ path, external: true })),
};

/** Each sample is bundled with a copy of the library, so that it has `ddi` to itself. */
export async function runSample({ file, prints }) {
  const outfile = `${file}.mjs`;
  const external = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).devDependencies);
  await build({
    entryPoints: [file],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: [...external, 'rxjs'],
    keepNames: true,
    plugins: [workersFromSource],
    tsconfig: 'tsconfig.json',
  });
  // The copies that earlier samples ran with are no twins of this one.
  globalThis[Symbol.for('beanbus.containers')]?.clear();
  const log = sinon.stub(console, 'log');
  try {
    await import(pathToFileURL(outfile).href);
  } finally {
    log.restore();
  }
  expect(log.args.flatMap((args) => format(...args).split('\n'))).to.eql(prints);
}
