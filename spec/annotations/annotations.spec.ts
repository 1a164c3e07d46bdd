import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Dependent, InvalidArgumentError } from 'beanbus';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { makeContainer, rejection, thrown } from '../support/helpers.js';

const tsc = (source, options) =>
  ts.transpileModule(source, { compilerOptions: { target: 'ES2022', module: 'ES2022', ...options } }).outputText;
const esbuild = (source, compilerOptions, minify) =>
  transformSync(source, { loader: 'ts', target: 'es2022', minify, tsconfigRaw: { compilerOptions } }).code;
const compilers = { tsc, esbuild, 'esbuild, minified': (source, options) => esbuild(source, options, true) };

let written = 0;
function write(code) {
  const file = `.samples/compiled-${written++}.mjs`;
  mkdirSync('.samples', { recursive: true });
  writeFileSync(file, code.replace('../support/', '../spec/support/').replace('helpers.js', 'helpers.ts'));
  return pathToFileURL(file).href;
}

for (const [name, compile] of Object.entries(compilers)) {
  const { default: scenarios } = await import(
    write(compile(readFileSync('spec/annotations/scenarios.ts', 'utf8'), {}))
  );

  describe(`annotations compiled by ${name}`, () => {
    scenarios();

    const uses = [
      '@b.Singleton() class A {}',
      '@b.Dependent class A {}',
      'class A { @b.Inject(String) a; }',
      'class A { @b.PreDestroy() a() {} }',
    ];
    for (const use of uses) {
      it(`explains experimentalDecorators for ${use}`, async () => {
        const file = write(compile(`import * as b from 'beanbus'; ${use}`, { experimentalDecorators: true }));
        expect((await rejection(import(file), InvalidArgumentError)).message).to.include(
          'Turn experimentalDecorators off',
        );
      });
    }
  });
}

describe('Symbol.metadata', () => {
  it('is left as it is if other code has set it', () => {
    const script = `const own = (Symbol.metadata ??= Symbol()); await import('./lib/index.ts'); console.log(Symbol.metadata === own)`;
    expect(execFileSync(process.execPath, ['--import=tsx', '--input-type=module', '-e', script]).toString()).to.equal(
      'true\n',
    );
  });

  it('can be set by other code afterwards, and classes from before and after both register', async () => {
    const define = () =>
      import(write(tsc(`import { Dependent } from 'beanbus'; export default @Dependent class A {}`)));
    const [before, original] = [await define(), Symbol.metadata];
    Symbol.metadata = Symbol('other');
    const after = await define().finally(() => (Symbol.metadata = original));
    expect(makeContainer().register(before.default, after.default).describe()).to.have.length(2);
  });

  it('is asked for by name if a compiler gives none', () => {
    expect(thrown(() => Dependent(class {}, { kind: 'class' })).message).to.include('no decorator metadata');
  });
});
