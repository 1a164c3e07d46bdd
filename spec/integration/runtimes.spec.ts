import { expect } from 'chai';
import { consumer, tarball } from '../support/consumer.js';
import { servesFetch } from './fetch-server.js';

const installs = new Map();

function installed(name) {
  if (!installs.has(name)) installs.set(name, consumer(name, tarball(), name));
  return installs.get(name);
}

describe('the packed library runs the example shop, and has one ddi for import and require,', () => {
  const runtimes = [
    ['node@20', 'node', /^v20\./],
    // The last that cannot require an ES module.
    ['node@22.11', 'node', /^v22\.11\./],
    ['node@22', 'node', /^v22\./],
    ['node@24', 'node', /^v24\./],
    ['bun', 'bun', /^\d/],
    ['deno', 'deno', /^deno /],
  ];

  for (const [name, command, version] of runtimes) {
    it(`on ${name}`, () => {
      const app = installed(name);
      const [expected, binary] = [app.addShop(), `node_modules/.bin/${command}`];
      expect(app.run(binary, '--version')).to.match(version);
      const start = (file) => app.run(binary, ...(command === 'deno' ? ['run', '--allow-read'] : []), file);
      expect(start('shop.js')).to.equal(expected);
      app.write('required.cjs', `exports.required = require('beanbus').ddi;`);
      app.write(
        'both.js',
        `import { ddi } from 'beanbus';
        import { required } from './required.cjs';
        console.log(ddi === required ? 'one' : 'two');`,
      );
      expect(start('both.js')).to.equal('one\n');
    });
  }
});

describe('the packed library serves Hono', () => {
  for (const [name, command] of [
    ['node@24', 'node'],
    ['bun', 'bun'],
    ['deno', 'deno'],
    ['workerd', 'workerd'],
  ]) {
    describe(`on ${name}`, () => servesFetch(command, () => installed(name)));
  }
});
