import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { consumer, pinned, tarball } from '../support/consumer.js';

describe('the ES modules and the CommonJS copy', () => {
  const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter((path) => path !== './package.json')
    .map((path) => `beanbus${path.slice(1)}`);
  const withoutRequireEsm = '--no-experimental-require-module';
  let app;

  before(() => {
    app = consumer(
      'formats',
      tarball(),
      ...['@opentelemetry/api', 'piscina', 'react', 'react-dom', 'react-router'].map(pinned),
    );
    app.write(
      'entries.cjs',
      `Promise.all(${JSON.stringify(entries)}.map(async (entry) => {
        const required = require(entry);
        return Object.entries(await import(entry)).map(([name, value]) => [name, value === required[name]]);
      })).then((found) => console.log(JSON.stringify(found.flat())));`,
    );
    app.write('required.cjs', `exports.required = require('beanbus').ddi;`);
    app.write(
      'both.js',
      `import { ddi } from 'beanbus';
      import { required } from './required.cjs';
      console.log(ddi === required);`,
    );
  });

  it('give import and require the same exports, whether or not Node can require an ES module', () => {
    const found = JSON.parse(app.run('node', 'entries.cjs'));
    expect(found).to.deep.include(['ddi', true]);
    expect(found.filter(([, isSame]) => !isSame)).to.eql([]);
    expect(JSON.parse(app.run('node', withoutRequireEsm, 'entries.cjs'))).to.eql(found);
  });

  it('let the command check a module that has the CommonJS copy', () => {
    app.write(
      'broken.cjs',
      `const { defineModule, token } = require('beanbus');
      class Db {}
      module.exports = defineModule({ name: 'shop', register: (c) => c.registerSingleton(Db, { deps: [token('DbUrl')] }) });`,
    );
    expect(() => app.run('node', withoutRequireEsm, 'node_modules/.bin/beanbus', 'check', 'broken.cjs')).to.throw(
      /Db.*DbUrl|DbUrl.*Db/s,
    );
  });

  for (const platform of ['browser', 'node']) {
    it(`are bundled once for ${platform}, though both are asked for`, () => {
      buildSync({ absWorkingDir: app.folder, entryPoints: ['both.js'], outfile: 'out.cjs', bundle: true, platform });
      expect(app.run('node', 'out.cjs')).to.equal('true\n');
    });
  }

  it('leave the ES modules to a bundler with conditions of its own', () => {
    app.write('server.js', `import * as http from 'beanbus/http'; console.log(Object.keys(http).length > 0);`);
    const options = { bundle: true, platform: 'node', format: 'esm', conditions: ['development'] };
    buildSync({ ...options, absWorkingDir: app.folder, entryPoints: ['server.js'], outfile: 'out.js' });
    expect(app.run('node', 'out.js')).to.equal('true\n');
  });

  it('have the same types', () => {
    app.write(
      'made.cts',
      `import { Container, token } from 'beanbus';
      export const container = new Container();
      export const Port = token<number>('Port');`,
    );
    app.write(
      'used.mts',
      `import { type Container, ddi } from 'beanbus';
      import { container, Port } from './made.cjs';
      export const same: Container = container;
      export const port: number = ddi.get(Port);`,
    );
    const tsc = `${process.cwd()}/node_modules/typescript/bin/tsc`;
    expect(app.run('node', tsc, '--noEmit', '--strict', '--module', 'node16', 'used.mts')).to.equal('');
  });
});
