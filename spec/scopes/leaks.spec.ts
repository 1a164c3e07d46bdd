import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { buildSync } from 'esbuild';

describe('under a 16 MB heap', function () {
  this.timeout(180_000);
  const outfile = '.samples/churn.mjs';
  before(() =>
    buildSync({
      entryPoints: ['spec/support/churn.ts'],
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
      external: ['rxjs'],
    }),
  );

  for (const [kind, count] of Object.entries({
    contexts: 200_000,
    children: 200_000,
    subscriptions: 200_000,
    modules: 50_000,
  })) {
    it(`opens and ends ${count} ${kind}`, () => {
      const printed = execFileSync(process.execPath, ['--max-old-space-size=16', outfile, kind, String(count)], {
        env: { NODE_V8_COVERAGE: '' },
      });
      expect(Number(printed)).to.equal(count);
    });
  }
});
