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

const standard = readFileSync('spec/annotations/scenarios.ts', 'utf8');
const legacy = standard.replace(/#start \/\* own \*\//, 'ownStart').replace(/#(?=[a-z])/g, '_');
const dialects = {
  'as standard decorators': {},
  'under experimentalDecorators': { experimentalDecorators: true },
  'under experimentalDecorators, with assigned fields': {
    experimentalDecorators: true,
    useDefineForClassFields: false,
  },
};

for (const [name, compile] of Object.entries(compilers)) {
  for (const [dialect, options] of Object.entries(dialects)) {
    const isLegacy = options.experimentalDecorators === true;
    const { default: scenarios } = await import(write(compile(isLegacy ? legacy : standard, options)));
    describe(`annotations compiled by ${name} ${dialect}`, () => scenarios({ legacy: isLegacy }));
  }
}

describe('annotations under experimentalDecorators', () => {
  const compile = (source) => write(tsc(`import * as b from 'beanbus'; ${source}`, { experimentalDecorators: true }));

  const mistakes = {
    'class A { constructor(@b.Inject(String) a) {} }': '@Singleton({ deps: [Db] })',
    'class A { @b.Inject(String) get a() {} }': 'cannot be on the accessor a',
    '@b.PostConstruct class A {}': 'cannot be on the class A',
    '@b.Singleton class A { constructor() { Object.freeze(this) } @b.PreDestroy a() {} }; new b.Container().register(A)':
      '@PreDestroy on a applies only after the constructor',
  };
  for (const [use, advice] of Object.entries(mistakes)) {
    it(`explain ${use}`, async () => {
      expect((await rejection(import(compile(use)), InvalidArgumentError)).message).to.include(advice);
    });
  }

  it('are inherited by a class of the standard dialect', async () => {
    const base = compile('export class Base { @b.Inject(String) text; @b.PostConstruct start() { this.up = true } }');
    const source = `import * as b from 'beanbus'; import { Base } from '${base}';
      export default @b.Dependent class A extends Base { @b.Inject(Number) count }`;
    const { default: A } = await import(write(tsc(source)));
    const container = makeContainer().registerObject(String, 'tea').registerObject(Number, 2).register(A);
    expect({ ...container.get(A) }).to.eql({ text: 'tea', count: 2, up: true });
  });
});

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
