import { expect } from 'chai';
import { consumer, pinned, tarball } from '../../support/consumer.js';
import { prints, program, readme, readmePrints, tsconfig } from './program.js';

describe('a project for Node', () => {
  const sources = {
    'program.ts': program,
    'main.ts': `
      import { requestContext } from 'beanbus/http';
      import { main } from './program';
      export const middleware = requestContext;
      void main().then((lines) => console.log(JSON.stringify(lines)));`,
  };
  let tools;

  before(() => {
    const packages = ['typescript@5.9', 'ts-node@10', 'reflect-metadata@0.2', pinned('@types/node')];
    tools = consumer('node', tarball(), ...packages);
  });

  function compileAndRun(options, files) {
    const app = tools.project({ ...sources, ...files, 'tsconfig.json': tsconfig(options) });
    app.run(tools.bin('tsc'));
    // Without the flag, a package of ES modules alone would load too.
    return JSON.parse(app.run('node', '--no-experimental-require-module', 'main.js'));
  }

  it('runs the program from tsc with module commonjs, and the target that "tsc --init" long gave', () => {
    expect(compileAndRun({ module: 'commonjs', target: 'es2016' })).to.eql(prints('standard'));
  });

  it('runs the program from tsc with module node16', () => {
    expect(compileAndRun({ module: 'node16', skipLibCheck: false })).to.eql(prints('standard'));
  });

  for (const target of ['es2021', 'es2023']) {
    it(`runs the program with NestJS's legacy decorators and their metadata, for ${target}`, () => {
      const options = { module: 'commonjs', target, experimentalDecorators: true, emitDecoratorMetadata: true };
      const files = { 'program.ts': `import 'reflect-metadata';\n${program}` };
      expect(compileAndRun(options, files)).to.eql(prints('legacy'));
    });
  }

  it('runs the program under ts-node', () => {
    const app = tools.project({ ...sources, 'tsconfig.json': tsconfig({ module: 'commonjs' }) });
    expect(JSON.parse(app.run(tools.bin('ts-node'), 'main.ts'))).to.eql(prints('standard'));
  });

  it("runs the README's example as it is under Node's type stripping", () => {
    const app = consumer('type stripping', tarball(), 'node@24');
    app.write('readme.ts', readme);
    expect(app.run(app.bin('node'), 'readme.ts').trim().split('\n')).to.eql(readmePrints);
  });
});
