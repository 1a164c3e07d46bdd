import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { consumer, tarball } from '../support/consumer.js';

/** The most gzipped bytes of each browser bundle, RxJS included. docs/performance.md has the targets. */
const ceilings = {
  "export { Container, inject, token } from 'beanbus'": 38_500,
  "export * from 'beanbus/bus'": 12_000,
  "export { Singleton } from 'beanbus'": 6_500,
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
