import { expect } from 'chai';
import { randomProject, type RandomBean } from './random/project.js';
import { containerOf, injectorOf, traceOf } from './random/script.js';
import { compileErrors, projectOf } from './support.js';

const PROJECTS = Number(process.env.STATIC_PROJECTS ?? 12);
const FIRST = Number(process.env.STATIC_SEED ?? 1);
const SCRIPTS = 10;

describe('random projects, generated both ways', function () {
  this.timeout(60_000 + PROJECTS * 1000);
  const outputs: string[] = [];

  for (let seed = FIRST; seed < FIRST + PROJECTS; seed++) {
    it(`make, intercept, fail and end alike, with STATIC_SEED=${seed}`, async () => {
      const random = randomProject(String(seed), '../../../spec/generator/static/random/world.js');
      const project = projectOf(random.source);
      outputs.push(await project.generate('injector'), await project.generate('module'));
      const [injector, module, source] = await Promise.all(['injector', 'module', 'beans'].map(project.import));
      for (let script = 0; script < SCRIPTS; script++) {
        const slow = new Set<RandomBean>();
        const actual = await traceOf(random, injectorOf(random, injector, slow), `${seed}.${script}`);
        const expected = await traceOf(random, containerOf(random, module, source, slow), `${seed}.${script}`);
        expect(actual.join('\n'), `script ${script}`).to.equal(expected.join('\n'));
        expect(actual.filter((line) => line.startsWith('BREACH'))).to.eql([]);
      }
    });
  }

  it('compile under the strictest options', () => {
    expect(outputs).to.have.length.above(0);
    expect(compileErrors(outputs)).to.eql([]);
  });
});
