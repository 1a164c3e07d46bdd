import { execFile } from 'node:child_process';
import { readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'chai';
import { runGenerate } from '../../lib/integrations/cli/generate.js';
import { unmeasured } from '../support/consumer.js';
import { until } from '../support/helpers.js';
import { killAll, launchScript } from '../support/processes.js';
import { project, tsconfig } from './support.js';

const MAIN = 'lib/integrations/cli/main.ts';
const bean = (name, parameters = '') => `/** @Singleton */ export class ${name} { constructor(${parameters}) {} }\n`;
const small = (files) => project({ 'tsconfig.json': tsconfig({ lib: ['es5'] }), 'src/db.ts': bean('Db'), ...files });

/** The exit code and the output, with paths as seen from the project. */
async function generate({ folder }, options) {
  const [code, output] = await runGenerate({ project: folder, ...options }).catch(({ message }) => [2, message]);
  return [code, output.replaceAll(`${relative('.', folder)}/`, '').replaceAll(`${folder}/`, '')];
}

// Given --project, tsx compiles lib/ by that tsconfig. c8 merges by offset, so measuring that would garble every file's coverage.
const beanbus = (...args) =>
  new Promise((done) =>
    execFile(process.execPath, ['--import=tsx', MAIN, ...args], { env: unmeasured }, (error, stdout, stderr) =>
      done([error?.code ?? 0, stdout + stderr]),
    ),
  );

describe('beanbus generate', function () {
  this.timeout(120_000);
  afterEach(killAll);

  it('writes the output only when it changes', async () => {
    const app = small();
    const inode = () => statSync(join(app.folder, 'src/beans.gen.ts')).ino;
    expect(await generate(app)).to.eql([0, 'Wrote 1 bean to src/beans.gen.ts.']);
    const first = inode();
    expect(await generate(app)).to.eql([0, 'src/beans.gen.ts is up to date.']);
    expect([inode(), readdirSync(join(app.folder, 'src'))]).to.eql([first, ['beans.gen.ts', 'db.ts']]);
  });

  it('makes the folder of --out, and names the module after the file', async () => {
    const app = small();
    await generate(app, { out: join(app.folder, 'made/here/shop.gen.mts') });
    expect(app.read('made/here/shop.gen.mts')).to.include(`from '../../src/db.js'`).and.include(`name: 'shop'`);
  });

  it('exits with 1 on a problem, and leaves the former output', async () => {
    const app = small();
    await generate(app);
    const former = app.read('src/beans.gen.ts');
    app.write('src/db.ts', 'export class Db {');
    expect(await generate(app)).to.eql([
      1,
      "src/db.ts:1:18 '}' expected.\n  Fix this syntax error first.\n\n1 problem. Nothing was written.",
    ]);
    expect(app.read('src/beans.gen.ts')).to.equal(former);
  });

  it('with --check, fails on a missing or stale output, but not for CRLF, and writes nothing', async () => {
    const app = small();
    const check = () => generate(app, { check: true });
    expect(await check()).to.eql([1, 'src/beans.gen.ts is missing. Run the same command without --check.']);
    await generate(app);
    app.write('src/beans.gen.ts', `\uFEFF${app.read('src/beans.gen.ts').replaceAll('\n', '\r\n')}`);
    expect(await check()).to.eql([0, 'src/beans.gen.ts is up to date.']);
    app.write('src/more.ts', bean('More'));
    expect(await check()).to.eql([1, 'src/beans.gen.ts is stale. Run the same command without --check.']);
    expect(app.read('src/beans.gen.ts')).not.to.include('More');
  });

  it('never overwrites a file of your own', async () => {
    const app = small();
    expect(await generate(app, { out: join(app.folder, 'src/db.ts') })).to.eql([
      2,
      'src/db.ts was not written by beanbus generate, so it is left alone. Delete it, or choose another --out.',
    ]);
    expect(app.read('src/db.ts')).to.equal(bean('Db'));
  });

  const solution = { files: [], references: [{ path: 'a.json' }, { path: 'b.json' }] };
  const misuses = [
    ['Choose one of --check and --watch.', {}, { check: true, watch: true }],
    ['--out names a TypeScript file', {}, { out: 'beans.js' }],
    ['nowhere. Give --project a tsconfig', {}, { project: 'nowhere', watch: true }],
    ["tsconfig.json:1:22 '}' expected.", { 'tsconfig.json': '{ "include": ["src"] ' }],
    ["tsconfig.json: Cannot read file 'base.json'.", { 'tsconfig.json': { extends: './base.json' } }],
    ["Cannot read file 'a.json'.", { 'tsconfig.json': solution }],
    ['belongs to: a.json, b.json.', { 'tsconfig.json': solution, 'a.json': {}, 'b.json': {} }],
    ["Argument for '--module' option must be", { 'tsconfig.json': { compilerOptions: { module: 'node-next' } } }],
    ['EISDIR', { 'src/beans.gen.ts/file': '' }],
  ];
  for (const [message, files, options] of misuses) {
    it(`refuses with: ${message}`, async () => {
      const [code, output] = await generate(small(files), options);
      expect(output).to.include(message);
      expect(code).to.equal(2);
    });
  }

  it("refuses a file, and another command's options", async () => {
    expect(
      await Promise.all([
        beanbus('generate', 'a.ts'),
        beanbus('generate', '--strict'),
        beanbus('check', 'a.ts', '--static'),
      ]),
    ).to.eql([
      [2, 'beanbus: generate takes no file. Name the tsconfig with --project, and the output with --out.\n'],
      [2, 'beanbus: --strict is not for generate. See beanbus --help.\n'],
      [2, 'beanbus: --static is only for generate. See beanbus --help.\n'],
    ]);
  });

  it('writes a module that check and graph take, though the app has yet to supply a value', async () => {
    const app = small({ 'src/db.ts': `/** @Provided */ export interface Config {}\n${bean('Db', '_config: Config')}` });
    await generate(app);
    const args = [join(app.folder, 'src/beans.gen.ts'), '--project', app.folder];
    const [checked, drawn] = await Promise.all([beanbus('check', ...args), beanbus('graph', ...args)]);
    expect(checked).to.eql([0, 'No problems in 2 beans.\n']);
    expect(drawn[1]).to.include('subgraph m1["provided"]').and.include('n0 --> n1');
  });

  it('with --watch, follows edits, new and replaced folders and the tsconfig, and survives broken ones', async () => {
    const app = small();
    const { lines } = launchScript(MAIN, ['generate', '--watch', '--project', app.folder]);
    const after = async (change, part) => {
      const seen = lines.length;
      change();
      await until(() => lines.slice(seen).some((line) => line.includes(part)), 60_000);
    };
    await after(() => {}, 'Wrote 1 bean ');
    await after(() => app.write('src/db.ts', 'export class {{'), 'Nothing was written.');
    await after(() => app.write('src/db.ts', `// Mended.\n${bean('Db')}`), 'is up to date.');
    await after(() => app.write('src/new/deep/a.ts', bean('A')), 'Wrote 2 beans');
    await after(() => rmSync(join(app.folder, 'src/new'), { recursive: true }), 'Wrote 1 bean ');
    await after(() => app.write('src/new/deep/a.ts', bean('A')), 'Wrote 2 beans');
    app.write('src/new/deep/a.ts~', bean('A') + bean('B'));
    await after(
      () => renameSync(join(app.folder, 'src/new/deep/a.ts~'), join(app.folder, 'src/new/deep/a.ts')),
      'Wrote 3 beans',
    );
    await after(() => rmSync(join(app.folder, 'src/beans.gen.ts')), 'Wrote 3 beans');
    await after(() => app.write('tsconfig.json', '{ "include": '), 'tsconfig.json:1:');
    await after(
      () => app.write('tsconfig.json', tsconfig({ lib: ['es5'] }, { exclude: ['src/new'] })),
      'Wrote 1 bean ',
    );
  });
});
