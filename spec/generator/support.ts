// Projects on disk for the generator, which import beanbus from lib/.
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { build } from 'esbuild';
import { ts } from 'ts-morph';
import { generate, Memory, showProblem } from '../../lib/generator/generate.js';
import { openProject } from '../../lib/generator/source/project.js';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'beanbus-generate-')));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));
let projects = 0;

/** Shared, so that the standard library and lib/ are parsed once. */
export const memory = new Memory();

export const entries = { beanbus: resolve('lib/index.ts'), 'beanbus/bus': resolve('lib/integrations/bus/index.ts') };
export const paths = Object.fromEntries(Object.entries(entries).map(([name, file]) => [name, [file]]));

export const tsconfig = (options = {}, rest = {}) => ({
  compilerOptions: {
    target: 'es2022',
    lib: ['es2022', 'esnext.disposable', 'esnext.decorators'],
    module: 'nodenext',
    types: [],
    strict: true,
    erasableSyntaxOnly: true,
    verbatimModuleSyntax: true,
    isolatedModules: true,
    noUnusedLocals: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    ...options,
    paths: { ...paths, ...options.paths },
  },
  ...rest,
});

const fromLib = {
  name: 'lib',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^beanbus(\/bus)?$/ }, ({ path }) => ({
      path: pathToFileURL(entries[path]).href,
      external: true,
    })),
};

/** Writes the files, by their paths. A plain object is written as JSON. */
export function project(files) {
  const folder = join(root, `project-${++projects}`);
  const write = (file, content) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content.constructor === Object ? JSON.stringify(content) : content);
  };
  const all = { 'package.json': { type: 'module' }, 'tsconfig.json': tsconfig(), ...files };
  for (const [file, content] of Object.entries(all)) write(file, content);
  const run = (options) => generate({ project: folder, ...options }, memory);
  const local = (text) => text.replaceAll(`${relative('.', folder)}/`, '');
  let bundles = 0;
  const app = {
    folder,
    write,
    read: (file) => readFileSync(join(folder, file), 'utf8'),
    generate: run,
    problems: async (options) => (await run(options)).problems.map(showProblem).map(local),

    /** Generates and writes the output, which must compile. */
    async output(options = {}) {
      const { out, text, problems } = await run(options);
      expect(problems.map(showProblem)).to.eql([]);
      writeFileSync(out, text);
      const probe = join(dirname(out), 'probe.ts');
      writeFileSync(probe, `export type * from './${relative(dirname(out), out).replace(/ts$/, 'js')}';`);
      const { program } = openProject({ project: folder, ...options }, memory);
      rmSync(probe);
      const file = program.getSourceFile(out);
      const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
      expect(
        errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
        text,
      ).to.eql([]);
      return text;
    },

    /** The exports of a file with this text, which is beside the output. */
    async load(contents, resolveDir = folder) {
      const outfile = join(folder, `.bundles/${++bundles}.mjs`);
      const stdin = { contents, resolveDir, loader: 'ts' };
      await build({
        stdin,
        outfile,
        bundle: true,
        format: 'esm',
        target: 'es2022',
        platform: 'node',
        plugins: [fromLib],
        logLevel: 'silent',
      });
      return import(pathToFileURL(outfile).href);
    },

    /** The `result` of the class `App`, in app.ts beside the output. Both outputs must give the same. */
    async result(options = {}) {
      const folder = dirname((await run(options)).out);
      await app.output({ ...options, static: true });
      const injected = await app.load(
        `import { Injector } from './beans.gen.js';
         export const { result } = await (await Injector.create()).app;`,
        folder,
      );
      await app.output(options);
      const loaded = await app.load(
        `import { Container } from 'beanbus';
         import { App } from './app.js';
         import beans from './beans.gen.js';
         const container = new Container();
         await container.load(beans);
         export const { result } = await container.getAsync(App);`,
        folder,
      );
      expect(injected.result).to.eql(loaded.result);
      return loaded.result;
    },
  };
  return app;
}

/** The text of app.ts: an entry point with these parameters, whose `result` is the expression. */
export const appOf = (head, parameters, expression) => `${head}
  /** @ApplicationScoped @Entrypoint */
  export class App {
    result: unknown;
    constructor(${parameters}) { this.result = ${expression}; }
  }`;

/** Compares with a file of the repository. `UPDATE_GOLDEN=1` writes the file instead. */
export function expectGolden(text, file) {
  if (process.env.UPDATE_GOLDEN) writeFileSync(file, text);
  expect(text).to.equal(readFileSync(file, 'utf8'));
}
