import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { consumer, pinned, tarball } from '../support/consumer.js';

const VERSIONS = ['5.4', '5.9', '6', '7'];
const GOLDEN = 'spec/generator/static/golden';
const modes = { container: ['--out', 'src/beans.gen.ts'], injector: ['--static', '--out', 'src/injector.gen.ts'] };
const compilerOptions = {
  target: 'es2022',
  module: 'nodenext',
  types: ['node'],
  strict: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  noUnusedLocals: true,
  skipLibCheck: true,
};

describe('the generated example, with the installed package', () => {
  let app;

  before(() => {
    const compilers = VERSIONS.map((version) => `typescript-${version}@npm:typescript@${version}`);
    app = consumer('generated example', tarball(), pinned('ts-morph'), pinned('@types/node'), ...compilers);
    cpSync('examples/generated/src', join(app.folder, 'src'), {
      recursive: true,
      filter: (file) => !file.endsWith('.gen.ts'),
    });
    app.write('tsconfig.json', { compilerOptions: { ...compilerOptions, rootDir: 'src' }, include: ['src'] });
    for (const flags of Object.values(modes)) app.run(app.bin('beanbus'), 'generate', ...flags);
  });

  const tsc = (version, ...args) => {
    const erasable = version === '5.4' ? [] : ['--erasableSyntaxOnly'];
    return app.run('node', `node_modules/typescript-${version}/bin/tsc`, ...erasable, ...args);
  };

  it('is generated as the repository has it', () => {
    for (const file of readdirSync('examples/generated/src')) {
      expect(app.read(`src/${file}`), file).to.equal(readFileSync(`examples/generated/src/${file}`, 'utf8'));
    }
  });

  for (const version of VERSIONS) {
    it(`compiles on TypeScript ${version}, and runs in both modes`, () => {
      tsc(version, '--outDir', `out-${version}`);
      for (const mode of Object.keys(modes)) {
        const output = app.run('node', `out-${version}/with-${mode}.js`);
        expect(output, mode).to.equal(readFileSync('spec/examples/generated.txt', 'utf8'));
      }
    });

    it(`has helpers that all compile on TypeScript ${version}, with no types of Node or the DOM`, () => {
      cpSync(GOLDEN, join(app.folder, 'golden'), { recursive: true });
      const options = {
        ...compilerOptions,
        lib: ['es2020'],
        types: [],
        declaration: true,
        outDir: 'out-golden',
        rootDir: 'golden',
      };
      app.write('golden.json', { compilerOptions: options, include: ['golden/*/beans.gen.ts'] });
      expect(tsc(version, '--project', 'golden.json')).to.equal('');
    });
  }
});
