import { cpSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { expectGolden, project, tsconfig } from './support.js';

/** A copy of a project in golden/. */
function copyOf(name) {
  const app = project({});
  cpSync(`spec/generator/golden/${name}`, app.folder, { recursive: true });
  app.write('tsconfig.json', tsconfig());
  return app;
}

describe("the generator's golden files", function () {
  this.timeout(60_000);

  it('pin the module', async () => {
    expectGolden(await copyOf('shop').output(), 'spec/generator/golden/shop/src/beans.gen.ts');
  });

  it('pin the messages, which all come from one run', async () => {
    const problems = await copyOf('mistakes').problems();
    expectGolden(`${problems.join('\n\n')}\n`, 'spec/generator/golden/mistakes/problems.txt');
  });

  it('include the output that the manual shows', async () => {
    const block = (name) => readFileSync('docs/generator.md', 'utf8').split(`\`\`\`ts ${name}\n`)[1].split('```')[0];
    expect(await project({ 'shop.ts': block('shop.ts') }).output()).to.equal(block('beans.gen.ts'));
  });

  it('give no output beside problems', async () => {
    expect(await copyOf('mistakes').generate()).not.to.have.property('text');
  });
});
