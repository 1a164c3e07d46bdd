import { expect } from 'chai';
import { launchBrowser } from '../../support/browser.js';
import { consumer, pinned, tarball } from '../../support/consumer.js';
import { prints, program, recipe, tsconfig } from './program.js';
import { poll, serve } from './serve.js';
import { generateBoth, generatorPackages, tagged, taggedPrints } from './tagged.js';

describe('a project with Vite 8', () => {
  const dialects = {
    standard: { 'tsconfig.json': tsconfig({}), 'vite.config.mjs': recipe('vite.config.mjs') },
    legacy: { 'tsconfig.json': tsconfig({ experimentalDecorators: true }) },
  };
  let tools, browser, page, errors;

  before(async () => {
    tools = consumer(
      'vite',
      tarball(),
      'vite@8',
      'vitest@4',
      'vue@3',
      pinned('esbuild'),
      pinned('typescript'),
      ...generatorPackages,
    );
    browser = await launchBrowser();
  });
  after(() => browser?.close());
  beforeEach(async () => {
    errors = [];
    page = await browser.newPage();
    page.on('pageerror', (error) => errors.push(error.message));
  });
  afterEach(() => page.close());

  const project = (files) =>
    tools.project({
      'package.json': { type: 'module' },
      'index.html': '<!doctype html><script type="module" src="/main.ts"></script>',
      ...files,
    });

  /** Builds and opens the project, and gives what it sets `globalThis.result` to. */
  function buildAndOpen(app) {
    app.run(tools.bin('vite'), 'build');
    return serve(app, [tools.bin('vite'), 'preview', '--host'], async (url) => {
      await page.goto(url);
      const result = await page.evaluate('globalThis.result');
      expect(errors).to.eql([]);
      return result;
    });
  }

  for (const [dialect, files] of Object.entries(dialects)) {
    it(`builds the program with ${dialect} decorators, and runs it in Chromium`, async () => {
      const main = `import { main } from './program'; globalThis.result = main();`;
      expect(await buildAndOpen(project({ ...files, 'program.ts': program, 'main.ts': main }))).to.eql(prints(dialect));
    });

    it(`runs the program with ${dialect} decorators under Vitest 4`, () => {
      const app = project({
        ...files,
        'program.ts': program,
        'program.test.ts': `
          import { writeFileSync } from 'node:fs';
          import { test } from 'vitest';
          import { main } from './program';
          test('the program', async () => writeFileSync('printed.json', JSON.stringify(await main())));`,
      });
      app.run(tools.bin('vitest'), 'run');
      expect(JSON.parse(app.read('printed.json'))).to.eql(prints(dialect));
    });
  }

  it('builds both generated outputs with no configuration, and runs them in Chromium', async () => {
    const app = project({
      ...tagged(),
      'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
      'tsconfig.app.json': tsconfig({ module: 'esnext', moduleResolution: 'bundler', verbatimModuleSyntax: true }),
      'main.ts': `import { main } from './tagged/main'; globalThis.result = main();`,
    });
    generateBoth(app, tools.bin('beanbus'));
    expect(await buildAndOpen(app)).to.eql(taggedPrints);
  });

  it('bundles one ddi for import and require', async () => {
    const app = project({
      'required.cjs': `exports.required = require('beanbus').ddi;`,
      'main.ts': `
        import { ddi } from 'beanbus';
        import { required } from './required.cjs';
        globalThis.result = ddi === required;`,
    });
    expect(await buildAndOpen(app)).to.equal(true);
  });

  describe('in a browser without the dispose symbols', () => {
    const source = `
      import { Container } from 'beanbus';
      const lines: string[] = [];
      class Db {
        async [Symbol.asyncDispose]() {
          lines.push('disconnected');
        }
      }
      async function main() {
        await using container = new Container();
        container.registerSingleton(Db);
      }
      Object.assign(globalThis, { result: main().then(() => lines) });`;
    const commands = {
      tsc: ['using.ts', '--target', 'es2022', '--module', 'esnext', '--moduleResolution', 'bundler', '--outDir', 'out'],
      esbuild: ['using.ts', '--target=es2022', '--outdir=out'],
    };

    // The symbols cannot be deleted, so the page gets a Symbol that lacks them.
    const hideSymbols = `{
      const native = Symbol;
      globalThis.Symbol = (description) => native(description);
      for (const name of Object.getOwnPropertyNames(native)) {
        if (!/dispose/i.test(name)) Object.defineProperty(Symbol, name, Object.getOwnPropertyDescriptor(native, name));
      }
      globalThis.atFirst = typeof Symbol.asyncDispose;
    }`;

    for (const [compiler, args] of Object.entries(commands)) {
      it(`closes a container by "await using" that ${compiler} compiled`, async () => {
        const app = project({ 'using.ts': source, 'main.ts': `import './out/using.js';` });
        app.run(tools.bin(compiler), ...args);
        await page.addInitScript(hideSymbols);
        expect(await buildAndOpen(app)).to.eql(['disconnected']);
        expect(await page.evaluate('atFirst')).to.equal('undefined');
      });
    }
  });

  describe('on a hot reload', () => {
    const keys = `import { token } from 'beanbus'; export const Greeting = token<string>('Greeting');`;
    const show = `import { Greeting } from './keys'; document.title = ddi.get(Greeting);`;
    const accepting = `import { ddi } from 'beanbus'; import './greeting'; import.meta.hot.accept(); ${show}`;
    const titleIs = (title) =>
      poll(
        () => page.title(),
        (found) => found === title,
      );

    /** Changes the greeting in a file while the page is open, and checks that the page was not loaded again. */
    function edit(file, files, outcome) {
      const app = project({ 'keys.ts': keys, ...files });
      return serve(app, [tools.bin('vite'), '--host'], async (url) => {
        const connected = page.waitForEvent('console', (message) => message.text() === '[vite] connected.');
        await page.goto(url);
        await Promise.all([connected, titleIs('Hello')]);
        await page.evaluate('globalThis.isFirstLoad = true');
        await Promise.all([outcome(), app.write(file, files[file].replace('Hello', 'Welcome'))]);
        expect(await page.evaluate('globalThis.isFirstLoad')).to.equal(true);
      });
    }

    it('says how to register again', async () => {
      const greeting = recipe('greeting.ts').replace(", { onConflict: 'replace' }", '');
      await edit('greeting.ts', { 'main.ts': accepting, 'greeting.ts': greeting }, async () => {
        const error = await page.waitForEvent('console', (message) => message.text().includes('already registered'));
        expect(error.text()).to.match(/hot reload/i);
      });
    });

    it('replaces a bean', async () => {
      await edit('greeting.ts', { 'main.ts': accepting, 'greeting.ts': recipe('greeting.ts') }, () =>
        titleIs('Welcome'),
      );
    });

    it('loads a module again after a reset', async () => {
      const shop = `
        import { defineModule } from 'beanbus';
        import { Greeting } from './keys';
        export const shop = defineModule({ name: 'shop', register: (c) => c.registerObject(Greeting, 'Hello') });`;
      await edit('shop.ts', { 'main.ts': recipe('main.ts') + show, 'shop.ts': shop }, () => titleIs('Welcome'));
    });
  });

  it("needs markRaw to use a container in Vue's reactive state", () => {
    const use = (state) =>
      project({
        'state.mjs': state,
        'main.js': `
          import { state } from './state.mjs';
          class Cart {}
          state.container.registerSingleton(Cart);
          console.log(state.container.get(Cart) instanceof Cart);`,
      }).run('node', 'main.js');
    expect(use(recipe('state.mjs'))).to.equal('true\n');
    expect(() => use(recipe('state.mjs').replace('markRaw(ddi)', 'ddi'))).to.throw(/TypeError: .*(private|Receiver)/);
  });
});
