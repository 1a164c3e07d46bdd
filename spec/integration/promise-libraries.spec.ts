// Bluebird and zone.js run `then` callbacks in batches, in the async context of whoever began the batch.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { consumer, pinned, tarball } from '../support/consumer.js';

const tagged = `
  export const host = { pause: (): PromiseLike<void> => Promise.resolve(), see(_step: string): void {} };
  /** @Dependent */ export class Connection {
    onPostConstruct() { return host.pause(); }
  }
  /** @Scoped request @Entrypoint */ export class Page {
    constructor(_: Connection) { host.see('made'); }
    onPreDestroy() { return host.pause(); }
    [Symbol.dispose]() { host.see('released'); }
  }`;

const staticProgram = `
  import { AsyncLocalStorage } from 'node:async_hooks';
  const library = await import(process.argv[2]);
  const Batched = process.argv[2] === 'bluebird' ? library.default : Promise;
  const { host, Injector } = await import('./injector.js');
  const [tenant, seen] = [new AsyncLocalStorage(), { made: [], released: [] }];
  let gate;
  host.pause = () => (gate ??= new Batched((resolve) => setTimeout(() => resolve((gate = undefined)), 5)));
  host.see = (step) => seen[step].push(tenant.getStore());
  const injector = await Injector.create();
  async function serve() {
    const request = injector.openRequest();
    await request.page;
    await request.destroy();
  }
  await Promise.all(['ann', 'bo', 'cy'].map((user) => tenant.run(user, serve)));
  console.log(JSON.stringify(seen));`;

describe('three users at once', () => {
  let app;

  before(() => {
    app = consumer('promise libraries', tarball(), 'bluebird@3.7', 'zone.js@0.16', pinned('ts-morph'));
    app.write('container.js', readFileSync('spec/integration/fixtures/batched-promises.js'));
    app.write('static.js', staticProgram);
    app.write('tsconfig.json', { compilerOptions: { strict: true, target: 'esnext', module: 'nodenext' } });
    app.write('beans.ts', tagged);
    app.run(app.bin('beanbus'), 'generate', '--static');
    buildSync({
      stdin: { contents: "export * from './beans.js'; export * from './beans.gen.js';", resolveDir: app.folder },
      outfile: `${app.folder}/injector.js`,
      bundle: true,
      format: 'esm',
      target: 'node20',
    });
  });

  for (const library of ['bluebird', 'zone.js/node']) {
    it(`keep their own context and storage in a container's callbacks, with ${library}`, () => {
      const found = JSON.parse(app.run('node', 'container.js', library));
      expect(Object.keys(found)).to.have.length(16);
      for (const [name, seen] of Object.entries(found))
        expect(seen, name).to.eql(['ann ann ann', 'bo bo bo', 'cy cy cy']);
    });

    it(`keep their own storage in a static injector's constructors and hooks, with ${library}`, () => {
      const users = ['ann', 'bo', 'cy'];
      expect(JSON.parse(app.run('node', 'static.js', library))).to.eql({ made: users, released: users });
    });
  }
});
