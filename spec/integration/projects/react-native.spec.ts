import { expect } from 'chai';
import { consumer, tarball } from '../../support/consumer.js';
import { babelConfig, babelPlugins, prints, program } from './program.js';

// Metro compiles packages as well as the app's own files, so this compiles the installed library in place.
const compile = `
const { readdirSync, writeFileSync } = require('node:fs');
const { transformFileSync } = require('@babel/core');
const dist = 'node_modules/beanbus/dist/';
const forNodeOnly = /cli|workers|load-file/;
for (const file of readdirSync(dist, { recursive: true })) {
  if (file.endsWith('.js') && !forNodeOnly.test(file)) writeFileSync(dist + file, transformFileSync(dist + file).code);
}
writeFileSync(dist + 'package.json', '{ "type": "commonjs" }');
writeFileSync('program.cjs', transformFileSync('program.ts').code);`;

describe("a project with React Native's Babel preset", () => {
  let app;

  before(() => {
    const babel = ['@babel/core@7', '@babel/runtime@7', ...babelPlugins];
    app = consumer('react-native', tarball(), '@react-native/babel-preset@0.86', ...babel);
    app.write('babel.config.json', babelConfig('module:@react-native/babel-preset'));
    app.write('program.ts', program);
    app.write('compile.cjs', compile);
    app.run('node', 'compile.cjs');
  });

  const formats = { 'ES modules': [], 'CommonJS copy': ['--no-experimental-require-module'] };

  for (const [format, flags] of Object.entries(formats)) {
    it(`runs the program on the library's compiled ${format}`, () => {
      const script = `require('./program.cjs').main().then((lines) => console.log(JSON.stringify(lines)))`;
      expect(JSON.parse(app.run('node', ...flags, '-e', script))).to.eql(prints('standard'));
    });
  }
});
