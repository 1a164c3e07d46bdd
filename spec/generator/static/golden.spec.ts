import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { expectGolden, project } from '../support.js';

const folder = 'spec/generator/static/golden';
const copyOf = (name) => project({ 'beans.ts': readFileSync(`${folder}/${name}/beans.ts`, 'utf8') });

describe("the static injector's golden files", function () {
  this.timeout(60_000);

  for (const name of ['plain', 'everything']) {
    it(`pin the output for ${name}, which compiles and has no any`, async () => {
      const text = await copyOf(name).output({ static: true });
      expectGolden(text, `${folder}/${name}/beans.gen.ts`);
      expect(text.replace(/\/\*.*?\*\/|\/\/.*/g, '')).not.to.match(/\bany\b/);
    });
  }

  it('pin the refusals, which all come from one run', async () => {
    const problems = await copyOf('refusals').problems({ static: true });
    expectGolden(`${problems.join('\n\n')}\n`, `${folder}/refusals/problems.txt`);
  });
});
