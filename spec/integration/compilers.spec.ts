import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { consumer, pinned, tarball } from '../support/consumer.js';
import { mistakes, wordingFaults, wrongAnnotations } from '../types/wording.js';
import { generateBoth, generatorPackages, tagged } from './projects/tagged.js';

describe("the packed library's types, without skipLibCheck", () => {
  const versions = ['5.4', '5.9', '6', '7'];
  const cases = readdirSync('spec/types/cases');
  const frameworks = ['http.ts', 'fetch.ts'];
  let app;

  before(() => {
    const peers = ['piscina', 'redis', 'react', 'react-dom', 'react-router', '@types/react', '@types/node'].map(pinned);
    app = consumer(
      'types',
      tarball(),
      ...peers,
      ...generatorPackages,
      ...['@types/express', 'fastify', 'hono', '@hono/node-server'].map(pinned),
      ...versions.map((version) => `typescript-${version}@npm:typescript@${version}`),
    );
    for (const name of cases) app.write(name, readFileSync(`spec/types/cases/${name}`, 'utf8'));
    app.write('mistakes.ts', mistakes);
    for (const [file, text] of Object.entries(tagged('.js'))) app.write(file, text);
    app.write('tsconfig.json', { compilerOptions: { module: 'nodenext', types: [] }, include: ['tagged'] });
    generateBoth(app, app.bin('beanbus'));
    app.write('annotating.ts', wrongAnnotations);
    app.write(
      'entries.ts',
      ['http', 'react', 'react-router'].map((entry) => `export * from 'beanbus/${entry}';`).join('\n'),
    );
  });

  /** What that version of the compiler prints for the files. */
  function compile(version, files, options) {
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'nodenext', types: [], ...options };
    app.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
    const tsc = `node_modules/typescript-${version}/bin/tsc`;
    expect(app.run('node', tsc, '--version')).to.include(`Version ${version}.`);
    try {
      return app.run('node', tsc);
    } catch (error) {
      return error.stdout || error.message;
    }
  }

  for (const version of versions) {
    for (const [module, moduleResolution] of [
      ['nodenext', 'nodenext'],
      ['esnext', 'bundler'],
    ]) {
      it(`check on TypeScript ${version} under ${moduleResolution}`, () => {
        const options = { module, moduleResolution };
        const own = cases.filter((name) => !frameworks.includes(name));
        expect(compile(version, [...own, 'entries.ts'], { ...options, types: ['node'] })).to.equal('');
        // The frameworks' own declarations do not pass on every one of these compilers.
        expect(compile(version, frameworks, { ...options, types: ['node'], skipLibCheck: true })).to.equal('');
        // As a browser app has them, without Node's types.
        expect(compile(version, ['wiring.ts'], options)).to.equal('');
      });
    }

    it(`check both generated outputs on TypeScript ${version}`, () => {
      const flags = [
        'verbatimModuleSyntax',
        'isolatedModules',
        'noUnusedLocals',
        'noUnusedParameters',
        'exactOptionalPropertyTypes',
      ];
      if (version !== '5.4') flags.push('erasableSyntaxOnly');
      expect(compile(version, ['tagged/main.ts'], Object.fromEntries(flags.map((flag) => [flag, true])))).to.equal('');
    });

    it(`check annotations on TypeScript ${version} under experimentalDecorators`, () => {
      expect(
        compile(version, ['annotations.ts', 'records.ts', 'options.ts'], { experimentalDecorators: true }),
      ).to.equal('');
    });

    it(`name the mistake in a wrong registration, in a few lines, on TypeScript ${version}`, () => {
      expect(wordingFaults(compile(version, ['mistakes.ts']))).to.eql([]);
    });

    it(`name the mistake in an annotation's record of deps, in both dialects, on TypeScript ${version}`, () => {
      for (const experimentalDecorators of [false, true]) {
        const output = compile(version, ['annotating.ts'], { experimentalDecorators });
        expect(wordingFaults(output, wrongAnnotations)).to.eql([]);
      }
    });
  }
});
