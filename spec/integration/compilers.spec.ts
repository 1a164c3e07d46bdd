import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { consumer, pinned, tarball } from '../support/consumer.js';

describe("the packed library's types, without skipLibCheck", () => {
  const versions = ['5.9', '6', '7'];
  const cases = readdirSync('spec/types/cases');
  let app;

  before(() => {
    const peers = ['piscina', 'redis', 'react', 'react-dom', 'react-router', '@types/react', '@types/node'].map(pinned);
    app = consumer(
      'types',
      tarball(),
      ...peers,
      ...versions.map((version) => `typescript-${version}@npm:typescript@${version}`),
    );
    for (const name of cases) app.write(name, readFileSync(`spec/types/cases/${name}`, 'utf8'));
    app.write(
      'entries.ts',
      ['http', 'react', 'react-router'].map((entry) => `export * from 'beanbus/${entry}';`).join('\n'),
    );
  });

  for (const version of versions) {
    for (const [module, moduleResolution] of [
      ['nodenext', 'nodenext'],
      ['esnext', 'bundler'],
    ]) {
      const check = (files, options) => {
        const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module, moduleResolution, ...options };
        app.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
        const tsc = `node_modules/typescript-${version}/bin/tsc`;
        expect(app.run('node', tsc, '--version')).to.include(`Version ${version}.`);
        expect(app.run('node', tsc)).to.equal('');
      };

      it(`check on TypeScript ${version} under ${moduleResolution}`, () => {
        check([...cases, 'entries.ts'], { types: ['node'] });
        // As a browser app has them, without Node's types.
        check(['wiring.ts'], { types: [] });
      });
    }
  }
});
