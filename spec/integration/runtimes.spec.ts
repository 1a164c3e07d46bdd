import { expect } from 'chai';
import { consumer, tarball } from '../support/consumer.js';

describe('the packed library runs the example shop', () => {
  const runtimes = [
    ['node@20', 'node', /^v20\./],
    ['node@22', 'node', /^v22\./],
    ['node@24', 'node', /^v24\./],
    ['bun', 'bun', /^\d/],
    ['deno', 'deno', /^deno /],
  ];

  for (const [name, command, version] of runtimes) {
    it(`on ${name}`, () => {
      const app = consumer(name, tarball(), name);
      const [expected, binary] = [app.addShop(), `node_modules/.bin/${command}`];
      expect(app.run(binary, '--version')).to.match(version);
      expect(app.run(binary, ...(command === 'deno' ? ['run', '--allow-read'] : []), 'shop.js')).to.equal(expected);
    });
  }
});
