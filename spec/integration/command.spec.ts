import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { consumer, pinned, tarball } from '../support/consumer.js';

const NAMES = [
  'say "hi"',
  'a[0] (b) {c}',
  'two\nlines',
  '<b>bold</b> &amp; #35;',
  'back\\slash \\N',
  '`*x*` _y_ %%{init}%%',
  'end',
  'a | b --> c; 名',
];

const WIRING = `
  import { defineModule, named, optional, proxy, token } from 'beanbus';
  const [Db, Cart, Mailer] = ['Db', 'Cart', 'Mailer'].map((name) => token(name));
  const useFactory = () => process.exit(9);
  console.log('noise');
  setInterval(() => {}, 1000);
  export default defineModule({ name: 'good', register: (c) => c.registerSingleton(Db, useFactory).registerSession(Cart, { useFactory, deps: [Db] }) });
  export const broken = defineModule({ name: 'broken', register(c) {
    c.registerSingleton(Db, { useFactory, deps: [named(Mailer, 'smtp'), proxy(Cart), optional(Mailer)] }).registerScoped('request', Cart, { useFactory });
    c.registerObject(Mailer, 1, { qualifier: 'smtp', environments: ['production'] });
  } });
  export const twice = defineModule({ name: 'twice', imports: ['db', 'db'].map((name) => defineModule({ name })) });
  export const odd = defineModule({ name: 'a "module" ]\\n', register(c) {
    for (const name of ${JSON.stringify(NAMES)}) c.registerSingleton(token(name), { useFactory, qualifier: name, deps: [Db] });
    c.registerObject(Cart, 1).registerObject(Cart, 2);
  } });
`;

describe('the installed command', () => {
  let app, typed;
  const beanbus = (args, { folder } = app) => {
    const { status, stdout, stderr } = spawnSync('node_modules/.bin/beanbus', args.split(' ').filter(Boolean), {
      cwd: folder,
      encoding: 'utf8',
    });
    return { status, stdout, stderr };
  };

  before(() => {
    [app, typed] = [consumer('command', tarball()), consumer('command-typed', tarball(), pinned('tsx'))];
    for (const each of [app, typed])
      for (const file of ['wiring.js', 'wiring.ts', 'wiring.cts']) each.write(file, WIRING);
    app.write('throws.js', 'throw new Error("no config")');
    app.write('hangs.js', 'await new Promise(() => {})');
    app.write('empty.js', '');
    app.write(
      'common.cjs',
      `module.exports = require('beanbus').defineModule({ name: 'm', register: (c) => c.registerObject(String, '') })`,
    );
  });

  it('gives the same results from another copy of the library than the one that the file imports', () => {
    const main = ['--import', import.meta.resolve('tsx'), resolve('lib/integrations/cli/main.ts')];
    const commands = [
      '-h',
      '-v',
      'check wiring.js',
      'check common.cjs',
      'check wiring.js --export broken',
      'graph wiring.js --export odd',
    ];
    for (const args of [...commands, ...Object.keys(misuses).filter((each) => !each.endsWith('.ts'))]) {
      const { status, stdout } = spawnSync(process.execPath, [...main, ...args.split(' ').filter(Boolean)], {
        cwd: app.folder,
        encoding: 'utf8',
      });
      expect(beanbus(args), args).to.include({ status, stdout });
    }
  });

  it('says what to install for generate', () => {
    expect(beanbus('generate')).to.eql({
      status: 2,
      stdout: '',
      stderr:
        'beanbus: generate reads your source with ts-morph, which is not installed. Run: npm install --save-dev ts-morph@latest\n',
    });
  });

  it('has help and a version', () => {
    expect(beanbus('--help').stdout).to.include('beanbus check <file>');
    expect(beanbus('--version')).to.include({
      status: 0,
      stdout: `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
    });
  });

  it('passes a sound module without making a bean, from JavaScript and TypeScript, ESM and CommonJS', () => {
    const stdout =
      'No problems in 2 beans.\n\nA factory or interceptor of these may look up more than is checked: Db.\n';
    for (const [file, project] of [
      ['wiring.js', app],
      ['wiring.ts', typed],
      ['wiring.cts', typed],
    ]) {
      expect(beanbus(`check ${file}`, project), file).to.eql({ status: 0, stdout, stderr: 'noise\n' });
    }
    expect(beanbus('check common.cjs').stdout).to.equal('No problems in 1 bean.\n');
  });

  it('exits with 1 on a problem, in the given export and environment', () => {
    const { status, stdout } = beanbus('check wiring.js --export broken');
    expect([status, stdout.split('\n')[2]]).to.eql([1, '1) No bean for Mailer with qualifier "smtp".']);
    expect(beanbus('check wiring.js --export broken --environment production').status).to.equal(0);
  });

  it('counts a warning as a problem with --strict', () => {
    expect(beanbus('check wiring.js --export twice')).to.include({ status: 0, stderr: 'noise\n' });
    const { status, stdout } = beanbus('check wiring.js --export twice --strict');
    expect([status, stdout.split('\n')[2]]).to.eql([
      1,
      '1) A different module named "db" is loaded already, as after a hot reload.',
    ]);
  });

  const misuses = {
    '': 'Write "beanbus check <file>"',
    'check a b': 'See beanbus --help',
    'check wiring.js --exprot x': "Unknown option '--exprot'",
    'graph wiring.js --format png': 'mermaid, dot or json',
    'check absent.js': 'There is no file',
    'check wiring.ts': 'npm install --save-dev tsx',
    'check wiring.js --export other': 'Pass --export with one of: broken, default, odd',
    'check empty.js': 'Export what defineModule gives',
    'check throws.js': 'no config',
    'check hangs.js': 'never settles',
  };
  for (const [args, advice] of Object.entries(misuses)) {
    it(`exits with 2 for "${args}"`, () => {
      const { status, stdout, stderr } = beanbus(args);
      expect([status, stdout]).to.eql([2, '']);
      expect(stderr).to.include(advice);
    });
  }

  it('gives the graph as JSON, with its problems marked', () => {
    const { nodes, edges, problems } = JSON.parse(beanbus('graph wiring.js --export broken --format json').stdout);
    expect(nodes.map((node) => [node.name, node.qualifier, node.scope, node.module, node.problem])).to.eql([
      ['Db', undefined, 'singleton', 'broken', false],
      ['Cart', undefined, 'request', 'broken', false],
      ['Mailer', '"smtp"', undefined, undefined, true],
      ['Mailer', undefined, undefined, undefined, false],
    ]);
    expect(edges.map((edge) => Object.values(edge).join())).to.eql([
      'n0,n2,direct,false,true',
      'n0,n1,proxy,false,false',
      'n0,n3,direct,true,false',
    ]);
    expect(problems[0]).to.deep.include({ code: 'BEAN_NOT_FOUND', path: ['Db', 'Mailer'] });
  });

  const labels = [
    ...NAMES.map((name) => `${name.replace('\n', '\\n')} ${JSON.stringify(name)}`),
    'a "module" ]\\n',
    'missing',
  ];

  it('keeps odd names as text for Graphviz', () => {
    const input = beanbus('graph wiring.js --export odd --format dot').stdout;
    const { objects, edges } = JSON.parse(execFileSync('dot', ['-Tjson'], { input, encoding: 'utf8' }));
    expect(objects.flatMap((object) => object._ldraw_.map((step) => step.text))).to.include.members(labels);
    expect(edges).to.have.length(NAMES.length);
  });

  it('keeps odd names as text for Mermaid', async () => {
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    await page.addScriptTag({ path: 'node_modules/mermaid/dist/mermaid.min.js' });
    const render = `async (source) => {
      document.body.innerHTML = (await mermaid.render('graph', source)).svg;
      return [...document.querySelectorAll('.nodeLabel')].flatMap((label) => label.innerText.split('\\n'));
    }`;
    const draw = (name) =>
      page.evaluate(`(${render})(${JSON.stringify(beanbus(`graph wiring.js --export ${name}`).stdout)})`);
    expect(await draw('odd')).to.include.members(labels);
    expect(await draw('broken')).to.include.members(['Mailer "smtp"', 'request', 'not registered']);
  });
});
