// Joins what tsc has compiled into one file an entry point. V8 reads an imported binding through a cell that it
// cannot treat as a constant, which made opening and ending a context a quarter slower across separate modules.
// "The package" in docs/architecture.md says who loads each of the files.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { posix } from 'node:path';

const libraries = [
  'index',
  ...readdirSync('lib/integrations')
    .filter((name) => !name.endsWith('.ts') && name !== 'cli')
    .map((name) => `integrations/${name}/index`),
];
/** Node starts these itself, so they need no CommonJS copy. */
const programs = ['integrations/cli/main', 'integrations/workers/thread'];

const pathFrom = (file, target) => `./${posix.relative(posix.dirname(file), target)}`.replace('./../', '../');

/** A bundler drops a whole file that is not used, so each part that can be used without the next has a file. */
const parts = {
  core: /^(core\/(?!rxjs|bean-errors|dependencies|symbols|translator|warnings)|contexts\/scopes|bus\/rules)/,
  beans: /^(core\/(bean-errors|dependencies|symbols|translator|warnings)|registry\/rules)/,
  bus: /^(bus\/|core\/rxjs)/,
  annotations: /^annotations\//,
  graph: /^graph\/(?!draw|chart-key)/,
  container: /^(?!index|integrations|generator|graph)/,
};

function manualChunks(id) {
  const path = id.replaceAll('\\', '/').split('/.build/').at(-1);
  return Object.keys(parts).find((part) => parts[part].test(path));
}

function build(entries, output, plugins) {
  return {
    input: Object.fromEntries(entries.map((entry) => [entry, `.build/${entry}.js`])),
    external: (id) => /^[a-z@]/i.test(id) && !/^[a-z]:[\\/]/i.test(id),
    treeshake: { moduleSideEffects: false },
    output: {
      banner: ({ name }) => (name.includes('react') ? "'use client';" : ''),
      chunkFileNames: 'shared/[name].js',
      manualChunks,
      minifyInternalExports: false,
      hoistTransitiveImports: false,
      ...output,
    },
    plugins,
  };
}

/** Classes with private members are nominal, so both formats must share one declaration of each. */
function declarationsOf(entry) {
  const shared = `cjs/${entry}`;
  const text = readFileSync(`dist/${shared}.d.ts`, 'utf8');
  // CommonJS declarations would reach React Router's CommonJS types, which version 8 does not have.
  if (!text.includes("from 'react-router'")) return `export * from '${pathFrom(entry, `${shared}.js`)}';\n`;
  return text.replace(/(?<=from ')\.[^']*/g, (path) => pathFrom(entry, posix.join(shared, '..', path)));
}

const declarations = {
  name: 'declarations',
  generateBundle() {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source });
    for (const entry of libraries) emit(`${entry}.d.ts`, declarationsOf(entry));
    // An error inside declarations would be hidden by skipLibCheck. A file that is not a module fails at the
    // user's import instead, with its name in the message.
    emit('cjs/beanbus-needs-typescript-5.4-or-later.d.ts', '// Upgrade TypeScript to 5.4 or later to use beanbus.\n');
  },
};

const commonJs = {
  name: 'commonjs',
  load: (id) => (/core.rxjs\.js$/.test(id) ? "export { Observable, Subject, Subscription } from 'rxjs';" : null),
  /** The URL is that of the ES module, beside which the worker thread's file is. */
  resolveImportMeta(property, { chunkId }) {
    if (property !== 'url') this.error(`import.meta.${property} has no CommonJS form.`);
    const path = pathFrom(`cjs/${chunkId}`, chunkId);
    return `require('node:url').pathToFileURL(require('node:path').join(__dirname, '${path}')).href`;
  },
  generateBundle(_, bundle) {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source });
    emit('package.json', '{ "type": "commonjs", "sideEffects": false }\n');
    for (const entry of libraries) {
      emit(`${entry}.mjs`, `export { ${bundle[`${entry}.js`].exports.join(', ')} } from './index.js';\n`);
    }
  },
  closeBundle: () => rmSync('.build', { recursive: true }),
};

export default [
  build([...libraries, ...programs], { dir: 'dist' }, [declarations]),
  build(libraries, { dir: 'dist/cjs', format: 'cjs', esModule: true, generatedCode: { constBindings: true } }, [
    commonJs,
  ]),
];
