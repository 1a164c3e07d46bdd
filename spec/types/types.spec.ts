import { cpSync, readdirSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { typeCheck } from '../support/compile.js';

// In these files every line compiles, except that a line under @ts-expect-error must not.
describe('the compiler', function () {
  this.timeout(120_000);
  const files = readdirSync('spec/types/cases').map((name) => `spec/types/cases/${name}`);
  files.push('spec/types/copies.ts');
  let errorsOf;
  before(() => {
    rmSync('.samples/second-copy', { recursive: true, force: true });
    cpSync('lib', '.samples/second-copy', { recursive: true });
    errorsOf = typeCheck(files);
  });

  for (const file of files) {
    it(`accepts the right uses and refuses the wrong ones in ${file}`, () => expect(errorsOf(file)).to.eql([]));
  }
});
