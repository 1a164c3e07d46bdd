import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect } from 'chai';
import { consumer, pinned, tarball } from '../support/consumer.js';

/** It loads only through the alias, and says which dialect compiled its decorator. */
const WIRING = `
  import { defineModule } from 'beanbus';
  import { name } from '@/name';
  const note = (...args: unknown[]) => console.error(name, args.length === 1 ? 'legacy' : 'standard');
  @note class Noted {}
  export const handle = (): void => {};
  export default defineModule({ name });`;

const compilerOptions = { experimentalDecorators: true, paths: { '@/*': ['./src/*'] } };
const VITE = {
  'tsconfig.json': { files: [], references: [{ path: './tsconfig.node.json' }, { path: './tsconfig.app.json' }] },
  'tsconfig.node.json': { include: ['vite.config.ts'] },
  'tsconfig.app.json': { compilerOptions, include: ['src'] },
};

describe("a TypeScript file's tsconfig", () => {
  let app;
  let count = 0;
  before(() => (app = consumer('tsconfig', tarball(), pinned('tsx'), pinned('piscina'), 'node@22')));

  /** Writes a folder of the project, and gives its name. */
  function folderWith(files) {
    const name = `web (${count++})`;
    const all = { 'src/wiring.ts': WIRING, 'src/name.ts': `export const name = 'aliased';`, ...files };
    for (const [file, content] of Object.entries(all)) {
      mkdirSync(dirname(join(app.folder, name, file)), { recursive: true });
      app.write(join(name, file), content.constructor === Object ? JSON.stringify(content) : content);
    }
    return name;
  }
  const run = (node, cwd, ...args) => spawnSync(node, args, { cwd: join(app.folder, cwd), encoding: 'utf8' });
  const beanbus = (cwd, ...args) => run(process.execPath, cwd, join(app.folder, 'node_modules/.bin/beanbus'), ...args);
  const loaded = { status: 0, stderr: 'aliased legacy\n' };

  const layouts = {
    'is plain': { 'tsconfig.json': { compilerOptions } },
    "is a reference, as in Vite's template": VITE,
    'is a reference, in a CommonJS package': { ...VITE, 'package.json': {} },
    'is the reference that does not exclude it': {
      ...VITE,
      'tsconfig.node.json': { include: ['**/*'], exclude: ['src/**/w?ring.*'] },
    },
    'is behind a folder and a circle of references, and lists it in files': {
      'tsconfig.json': { files: [], references: [{ path: './absent' }, { path: './configs' }] },
      'configs/tsconfig.json': { references: [{ path: '..' }, { path: '../app.json' }] },
      'app.json': { compilerOptions, files: ['src/wiring.ts'] },
    },
    'is above a nearer one that leaves it out': { ...VITE, 'src/tsconfig.json': { include: ['tests'] } },
    'inherits its include from a path': {
      ...VITE,
      'tsconfig.node.json': { extends: './configs/node' },
      'configs/node.json': { include: ['../scripts'] },
      'tsconfig.app.json': { extends: ['./configs/node', './configs/app.json'], compilerOptions },
      'configs/app.json': { include: ['../src/**/*.ts'] },
    },
    'inherits its include from a package': {
      ...VITE,
      'tsconfig.app.json': { extends: '@shop/base', compilerOptions },
      'node_modules/@shop/base/tsconfig.json': { include: ['${configDir}/src'] },
    },
    'has comments, trailing commas, CRLF and a byte-order mark': {
      ...VITE,
      'tsconfig.app.json': `\uFEFF// "app"\r\n{ "$schema": "https://example.com/*", /* , */ "include": ["src/**/*", /* all */ ],\r\n"compilerOptions": ${JSON.stringify(compilerOptions)}, }`,
    },
  };
  for (const [layout, files] of Object.entries(layouts)) {
    it(`is found when it ${layout}`, () => {
      const web = folderWith(files);
      expect(beanbus(web, 'check', 'src/wiring.ts')).to.include(loaded);
      expect(beanbus('.', 'graph', `${web}/src/wiring.ts`)).to.include(loaded);
    });
  }

  it('is the nearest, for its aliases, when none includes the file', () => {
    const web = folderWith({ 'tsconfig.json': { compilerOptions, include: ['other'] } });
    expect(beanbus('.', 'check', `${web}/src/wiring.ts`)).to.include({ status: 0, stderr: 'aliased standard\n' });
  });

  it('is the one that --project names, as a file or a folder', () => {
    const web = folderWith({
      'tsconfig.json': {},
      'build.json': { compilerOptions },
      'configs/tsconfig.json': { extends: '../build.json', include: ['../src'] },
    });
    expect(beanbus(web, 'check', 'src/wiring.ts').status).to.equal(2);
    expect(beanbus(web, 'check', 'src/wiring.ts', '--project', 'build.json')).to.include(loaded);
    expect(beanbus('.', 'check', `${web}/src/wiring.ts`, '-p', `${web}/configs`)).to.include(loaded);
  });

  it('is the reference that includes the file, when --project names a list of references', () => {
    const web = folderWith(VITE);
    expect(beanbus('.', 'check', `${web}/src/wiring.ts`, '--project', web)).to.include(loaded);
  });

  const faults = [
    ['Give --project a tsconfig', '{}', '--project', 'absent'],
    ['tsconfig.json is not valid JSON', '{ "include" }'],
    ['Save it as UTF-8', Buffer.from('\uFEFF{}', 'utf16le')],
    ['must be a list of paths', '{ "include": "src" }'],
    ['extends "./absent", which is not there', '{ "extends": "./absent" }'],
    ['extends itself', '{ "extends": "./tsconfig.json" }'],
  ];
  for (const [advice, text, ...args] of faults) {
    it(`can be at fault: ${advice}`, () => {
      const { status, stderr } = beanbus(folderWith({ 'tsconfig.json': text }), 'check', 'src/wiring.ts', ...args);
      expect([status, stderr.includes(advice), stderr.includes('    at ')], stderr).to.eql([2, true, false]);
    });
  }

  // From Node 22 on, a thread inherits --import.
  const starts = { 'by Node': [process.execPath], 'through tsx': ['node_modules/.bin/node', '--import', 'tsx'] };
  for (const [how, [node, ...flags]] of Object.entries(starts)) {
    it(`is found for each worker's handler, in an app that is run ${how}`, () => {
      const standard = { 'tsconfig.json': { compilerOptions: { paths: compilerOptions.paths } } };
      const handlers = [VITE, standard].map((files) => resolve(app.folder, folderWith(files), 'src/wiring.ts'));
      app.write(
        'main.js',
        `import { ddi } from 'beanbus';
        import { workerPool } from 'beanbus/workers';
        for (const file of process.argv.slice(2)) ddi.events.subscribeIsolate(String, workerPool(file, { exportName: 'handle' }));
        console.log(await ddi.events.fireWait(String, 'hi'));`,
      );
      const { stdout, stderr } = run(node, '.', ...flags, 'main.js', ...handlers);
      expect([stdout, stderr.trim().split('\n').sort()]).to.eql(['2\n', ['aliased legacy', 'aliased standard']]);
    });
  }
});
