import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { describeApi, REPORT } from '../support/api-report.js';
import { pages } from '../support/samples.js';

describe('the public API', function () {
  this.timeout(120_000);
  let report, names;
  before(() => {
    const api = describeApi();
    [report, names] = [api.report, api.exported.flatMap((entry) => entry.names)];
  });

  it('is as its committed report says. A name may be added with "npm run api", but never withdrawn', () => {
    expect(report).to.equal(readFileSync(REPORT, 'utf8'));
  });

  it('has no any', () => {
    expect(report).not.to.match(/\bany\b/);
  });

  it('has a doc comment on each name, and each name in the manual', () => {
    const code = pages
      .flatMap(
        (page) =>
          readFileSync(page, 'utf8')
            .replace(/^```.*?^```/gms, '')
            .match(/`[^`]+`/g) ?? [],
      )
      .join(' ');
    const undocumented = names.filter(({ name, comment }) => !comment || !new RegExp(`\\b${name}\\b`).test(code));
    expect(undocumented.map(({ name }) => name)).to.eql([]);
  });
});
