import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';

describe('the example shop', () => {
  it('prints what happens, in order, and exits', () => {
    const output = execFileSync(process.execPath, ['--import=tsx', 'examples/shop/main.ts'], { encoding: 'utf8' });
    expect(output).to.equal(readFileSync('spec/examples/shop.txt', 'utf8'));
  });
});
