import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { typeCheck } from '../support/compile.js';
import { pages, runSample, writeSamples } from '../support/samples.js';

describe('the manual', function () {
  this.timeout(120_000);
  const samples = writeSamples();
  let errorsOf;
  before(() => (errorsOf = typeCheck(samples.map(({ file }) => file))));

  for (const sample of samples) {
    it(`has a working sample at ${sample.title}`, async () => {
      expect(errorsOf(sample.file)).to.eql([]);
      // The integration suite runs those that need a service.
      if (!sample.service) await runSample(sample);
    });
  }

  it('links only to files that exist, and lists every page in the README', () => {
    for (const page of pages) {
      const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => link);
      expect(
        links.filter((link) => !existsSync(join(dirname(page), link))),
        page,
      ).to.eql([]);
      if (page === 'README.md') expect(links).to.include.members(pages.slice(1));
    }
  });
});
