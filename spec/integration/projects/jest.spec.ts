import { expect } from 'chai';
import { consumer, pinned, tarball } from '../../support/consumer.js';
import { babelConfig, babelPlugins, prints, program, recipe, tsconfig } from './program.js';
import { generateBoth, generatorPackages, tagged, taggedPrints } from './tagged.js';

const test = `
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Container, defineModule, proxy, token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { useBean } from 'beanbus/react';
import { moduleRoutes } from 'beanbus/react-router';
import * as redis from 'beanbus/redis';
import { recordEvents, testContainer } from 'beanbus/testing';
import { workerPool } from 'beanbus/workers';
import { main } from './program';

test('the program', async () => writeFileSync('printed.json', JSON.stringify(await main())));

test('spies on a bean behind an interceptor and a proxy', () => {
  class Mailer { send(to: string) { return 'sent to ' + to; } }
  const Held = token<{ mailer: Mailer }>('Held');
  const container = new Container();
  container.registerSession(Mailer, { interceptors: [{ aroundInvoke: (call) => call.proceed() + '!' }] });
  container.registerSingleton(Held, { useFactory: (mailer) => ({ mailer }), deps: [proxy(Mailer)] });
  for (const mailer of [container.get(Mailer), container.get(Held).mailer]) {
    const spy = jest.spyOn(mailer, 'send');
    expect(mailer.send('ann')).toBe('sent to ann!');
    expect(mailer.send).toHaveBeenCalledTimes(1);
    spy.mockRestore();
    expect([mailer.send('bo'), jest.isMockFunction(mailer.send)]).toEqual(['sent to bo!', false]);
  }
});

test('the testing kit', async () => {
  const [User, Said] = [token<string>('User'), token<string>('Said')];
  const app = defineModule({ name: 'app', register: (beans) => beans.registerSession(User, () => 'real') });
  const container = await testContainer(app, (fakes) => fakes.registerSession(User, () => 'fake'));
  const said = recordEvents(container, Said);
  await container.openContext('session').run(async () => container.events.fire(Said, await Promise.resolve().then(() => container.get(User))));
  expect(said).toEqual(['fake']);
  container.report(new Error('Lost'));
  await expect(container.close()).rejects.toThrow('Lost');
});

test('the other entry points', async () => {
  for (const each of [requestContext, useBean, moduleRoutes, ...Object.values(redis)]) expect(typeof each).toBe('function');
  const { events } = new Container();
  const Job = token<number>('Job');
  const subscription = events.subscribeIsolate(Job, workerPool(join(__dirname, 'handler.js'), { threads: 1 }));
  await expect(events.fireWait(Job, 7)).rejects.toMatchObject({ message: 'Handled 7' });
  subscription.unsubscribe();
}, 60_000);`;

const presets = [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'];
const swc = { transform: { '^.+\\.(t|j)sx?$': '@swc/jest' } };

const compilers = {
  'ts-jest': {
    'jest.config.json': { preset: 'ts-jest' },
    'tsconfig.json': tsconfig({ module: 'commonjs' }),
  },
  Babel: {
    'babel.config.json': babelConfig(...presets),
  },
  SWC: {
    'jest.config.json': swc,
    '.swcrc': recipe('.swcrc'),
  },
  'legacy Babel': {
    'babel.config.json': {
      presets,
      plugins: [
        ['@babel/plugin-proposal-decorators', { version: 'legacy' }],
        '@babel/plugin-transform-class-properties',
      ],
    },
  },
  'legacy SWC': {
    'jest.config.json': swc,
    '.swcrc': {
      jsc: {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: { legacyDecorator: true, decoratorMetadata: true },
      },
    },
  },
};

for (const version of [29, 30]) {
  describe(`a project with Jest ${version}`, () => {
    let tools;

    before(() => {
      tools = consumer(
        `jest-${version}`,
        tarball(),
        `jest@${version}`,
        `@types/jest@${version}`,
        'ts-jest@29',
        'typescript@5.9',
        '@swc/core@1',
        '@swc/jest@0.2',
        '@babel/core@7',
        '@babel/preset-env@7',
        '@babel/preset-typescript@7',
        ...babelPlugins,
        ...generatorPackages,
        ...['@types/node', '@types/react', 'piscina', 'react', 'react-dom', 'react-router'].map(pinned),
      );
    });

    it('runs both generated outputs, with no setting for decorators', () => {
      const app = tools.project({
        ...tagged(),
        'tsconfig.json': tsconfig({ module: 'commonjs' }),
        ...(version === 29 ? { 'jest.config.json': { preset: 'ts-jest' } } : { 'babel.config.json': { presets } }),
        'tagged.test.ts': `import { main } from './tagged/main';
          test('it', async () => expect(await main()).toEqual(${JSON.stringify(taggedPrints)}));`,
      });
      generateBoth(app, tools.bin('beanbus'));
      expect(JSON.parse(app.run(tools.bin('jest'), '--json'))).to.include({ success: true, numPassedTests: 1 });
    });

    for (const [compiler, files] of Object.entries(compilers)) {
      it(`runs the program and every entry point through ${compiler}`, () => {
        const app = tools.project({
          ...files,
          'program.ts': program,
          'program.test.ts': test,
          'handler.js': `module.exports = (job) => { throw new Error('Handled ' + job); };`,
        });
        const report = JSON.parse(app.run(tools.bin('jest'), '--json'));
        expect(report).to.include({ success: true, numPassedTests: 4 });
        expect(JSON.parse(app.read('printed.json'))).to.eql(
          prints(compiler.startsWith('legacy') ? 'legacy' : 'standard'),
        );
      });
    }
  });
}
