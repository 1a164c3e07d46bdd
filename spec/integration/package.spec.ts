import { readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { consumer, run, tarball } from '../support/consumer.js';

describe('the package', () => {
  const sources = { 'npm pack': tarball, 'a git URL': () => `git+${pathToFileURL(process.cwd()).href}` };

  for (const [source, locate] of Object.entries(sources)) {
    describe(`installed from ${source}`, () => {
      let app;
      before(() => (app = consumer(source, locate())));

      it('brings only RxJS with it', () => {
        const installed = readdirSync(`${app.folder}/node_modules`).filter((name) => !name.startsWith('.'));
        expect(installed).to.eql(['beanbus', 'rxjs', 'tslib']);
      });

      it('runs the example shop', () => {
        const expected = app.addShop();
        expect(app.run('node', '--disallow-code-generation-from-strings', 'shop.js')).to.equal(expected);
      });

      it('loads without its optional peers', () => {
        expect(
          app.run('node', '-p', `['', '/http', '/redis'].map((entry) => typeof require('beanbus' + entry)).join()`),
        ).to.equal('object,object,object\n');
      });

      it('gives require and import the same container', () => {
        app.write('both.cjs', `import('beanbus').then(({ ddi }) => console.log(ddi === require('beanbus').ddi));`);
        expect(app.run('node', 'both.cjs')).to.equal('true\n');
      });
    });
  }

  it('passes publint', () => {
    expect(run('.', 'npx', 'publint', 'run', '--strict', tarball())).to.include('All good');
  });

  it('passes attw under every module resolution', () => {
    expect(run('.', 'npx', 'attw', '--no-definitely-typed', tarball())).to.include('No problems found');
  });
});
