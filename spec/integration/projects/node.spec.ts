import { expect } from 'chai';
import { consumer, pinned, tarball } from '../../support/consumer.js';
import { prints, program, readme, readmePrints, tsconfig } from './program.js';
import { generateBoth, generatorPackages, tagged, taggedPrints } from './tagged.js';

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

  describe("with Node's type stripping", () => {
    let app;
    before(() => (app = consumer('type stripping', tarball(), 'node@24', ...generatorPackages)));

    it("runs the README's example as it is", () => {
      app.write('readme.ts', readme);
      expect(app.run(app.bin('node'), 'readme.ts').trim().split('\n')).to.eql(readmePrints);
    });

    it('runs both generated outputs as they are', () => {
      const project = app.project({
        ...tagged('.ts'),
        'package.json': { type: 'module' },
        'tsconfig.json': tsconfig({ module: 'nodenext', allowImportingTsExtensions: true, noEmit: true }),
        'run.ts': `import { main } from './tagged/main.ts'; console.log(JSON.stringify(await main()));`,
      });
      generateBoth(project, app.bin('beanbus'));
      expect(JSON.parse(project.run(app.bin('node'), 'run.ts'))).to.eql(taggedPrints);
    });
  });
});
