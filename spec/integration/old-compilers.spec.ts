import { expect } from 'chai';
import { consumer, tarball } from '../support/consumer.js';

describe('the oldest TypeScript that the types serve, with skipLibCheck', () => {
  const resolutions = { node: 'commonjs', node16: 'node16', bundler: 'esnext' };
  const files = ['imports.mts', 'requires.cts'];
  let app;

  before(() => {
    const compilers = ['4.9', '5.3', '5.4'].map((version) => `typescript-${version}@npm:typescript@${version}`);
    app = consumer('old compilers', tarball(), ...compilers);
    for (const file of files) {
      app.write(file, `export { ddi } from 'beanbus';\nexport { requestContext } from 'beanbus/http';`);
    }
  });

  function check(version, moduleResolution) {
    const module = resolutions[moduleResolution];
    const compilerOptions = { noEmit: true, skipLibCheck: true, target: 'es2022', module, moduleResolution };
    app.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
    return app.run('node', `node_modules/typescript-${version}/bin/tsc`);
  }

  for (const resolution of Object.keys(resolutions)) {
    for (const version of resolution === 'bundler' ? ['5.3'] : ['4.9', '5.3']) {
      it(`is named at each import to ${version} under ${resolution}`, () => {
        const errors = files.flatMap((file) =>
          [1, 2].map((line) => `${file}\\(${line},.*beanbus-needs-typescript-5.4-or-later`),
        );
        expect(() => check(version, resolution)).to.throw(new RegExp(errors.join('.*\n')));
      });
    }

    it(`is 5.4 under ${resolution}`, () => {
      expect(check('5.4', resolution)).to.equal('');
    });
  }
});
