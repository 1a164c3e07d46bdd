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

  const prose = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');
  const linksOf = (page) => [...prose(page).matchAll(/\]\((?!https?:)([^)]+)/g)].map(([, link]) => link);
  const anchorsOf = (page) =>
    [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  function isBroken(page, link) {
    const [path, anchor] = link.split('#');
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  }

  it('links only to files and headings that exist', () => {
    expect(
      pages.flatMap((page) => linksOf(page).flatMap((link) => (isBroken(page, link) ? `${page}: ${link}` : []))),
    ).to.eql([]);
  });

  it('has every page in the README', () => expect(linksOf('README.md')).to.include.members(pages.slice(1)));
});
