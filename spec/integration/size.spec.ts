import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { consumer, pinned, tarball } from '../support/consumer.js';

/** The most gzipped bytes of each browser bundle, RxJS included. The first two are above their targets, which docs/performance.md has. */
const ceilings = {
  "export { Container, inject, token } from 'beanbus'": 43_800,
  "export * from 'beanbus/bus'": 13_100,
  "export { Singleton } from 'beanbus'": 6_800,
  "export { token } from 'beanbus'": 2_000,
};

describe('a browser bundle of the packed library', () => {
  let app;
  before(() => (app = consumer('size', tarball())));

  for (const [contents, ceiling] of Object.entries(ceilings)) {
    it(`is within ${ceiling} gzipped bytes for ${contents}`, () => {
      const options = { bundle: true, minify: true, format: 'esm', target: 'es2022', write: false };
      const [bundle] = buildSync({ ...options, stdin: { contents, resolveDir: app.folder } }).outputFiles;
      expect(gzipSync(bundle.contents, { level: 9 }).length).to.be.at.most(ceiling);
    });
  }
});

describe("the static injector's share of a browser bundle", () => {
  it('is within 2000 gzipped bytes for 10 beans, with a request context and hooks', () => {
    const tags = ['@Singleton', '@ApplicationScoped', ...Array(7).fill('@Dependent'), '@Scoped request'];
    const beans = tags.map(
      (tag, i) => `/** ${tag} */ export class Bean${i} {
        constructor(${i > 0 ? `readonly dep: Bean${i - 1}` : ''}) {}
        ${tag === '@Dependent' ? '' : 'async onPreDestroy() {}'}
      }`,
    );
    const app = consumer('static size', tarball(), pinned('ts-morph'));
    app.write('tsconfig.json', { compilerOptions: { strict: true, target: 'es2022', module: 'nodenext' } });
    app.write('beans.ts', beans.join('\n'));
    app.run(app.bin('beanbus'), 'generate', '--static');
    const sizeOf = (contents) => {
      const options = { bundle: true, minify: true, format: 'esm', target: 'es2022', write: false };
      const [bundle] = buildSync({ ...options, stdin: { contents, resolveDir: app.folder } }).outputFiles;
      return gzipSync(bundle.contents, { level: 9 }).length;
    };
    const alone = "export * from './beans.js';";
    expect(sizeOf(`${alone} export * from './beans.gen.js';`) - sizeOf(alone)).to.be.within(200, 2000);
  });
});
