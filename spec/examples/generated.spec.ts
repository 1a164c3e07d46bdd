import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';

const node = (...args) => execFileSync(process.execPath, ['--import=tsx', ...args], { encoding: 'utf8' });
const modes = {
  container: [],
  injector: ['--static', '--out', 'examples/generated/src/injector.gen.ts'],
};

describe('the generated example', function () {
  this.timeout(60_000);

  it('is the sample that the manual gives for the injector', () => {
    const code = readFileSync('examples/generated/src/with-injector.ts', 'utf8').replace(/.*\n/, '');
    expect(readFileSync('docs/generator.md', 'utf8')).to.contain(code);
  });

  for (const [mode, flags] of Object.entries(modes)) {
    it(`has an up-to-date output for the ${mode}`, () => {
      const command = ['lib/integrations/cli/main.ts', 'generate', '--project', 'examples/generated', '--check'];
      expect(node(...command, ...flags)).to.contain('is up to date');
    });

    it(`prints what happens with the ${mode}, and exits`, () => {
      const expected = readFileSync('spec/examples/generated.txt', 'utf8');
      expect(node(`examples/generated/src/with-${mode}.ts`)).to.equal(expected);
    });
  }
});
