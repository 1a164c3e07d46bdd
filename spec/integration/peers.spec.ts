import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { consumer, tarball } from '../support/consumer.js';

const react = (version) => [`react@${version}`, `react-dom@${version}`];

/** Installing is itself a test: npm stops at a peer that conflicts. */
const PROJECTS = {
  oldest: [...react('18.2.0'), 'react-router@6', 'redis@5.0.0', 'piscina@4.1.0', '@types/react@18', '@types/node@20'],
  middle: [...react('19.1'), 'react-router@7.0.0', 'redis@5', 'piscina@4', '@types/react@19', '@types/node@20'],
  newest: [...react('19'), 'react-router@8', 'node@22', '@types/react@19', '@types/node@20'],
  unserved: [...react('17'), 'react-router@5', 'redis@4', 'redis3@npm:redis@3', 'ioredis@5', 'piscina@4.0.0'],
  early: react('18.1'),
};

const TYPED = {
  'page.tsx': `
    import { Container, defineModule, token } from 'beanbus';
    import { BeanProvider, ModuleScope, useBean } from 'beanbus/react';
    import { moduleRoutes } from 'beanbus/react-router';
    import { createMemoryRouter } from 'react-router';
    const [Name, module] = [token<string>('Name'), defineModule({ name: 'm' })];
    const Show = () => <p>{useBean(Name).toUpperCase()}</p>;
    export const page = <BeanProvider container={new Container()}><ModuleScope module={module} loading="…"><Show /></ModuleScope></BeanProvider>;
    createMemoryRouter(moduleRoutes([{ path: '/', module, element: <Show /> }]));
    // @ts-expect-error A path is a string.
    moduleRoutes([{ path: 1 }]);
    // @ts-expect-error A scope needs a module.
    <ModuleScope />;`,
  'remote.ts': `
    import { ddi } from 'beanbus';
    import { connectRedis } from 'beanbus/redis';
    import { createClient, createCluster, createSentinel } from 'redis';
    await connectRedis(ddi, { client: createCluster({ rootNodes: [] }), prefix: 'p', routes: [] });
    await connectRedis(ddi, { client: createSentinel({ name: 'm', sentinelRootNodes: [] }), prefix: 'p', routes: [] });
    await connectRedis(ddi, { client: await createClient().connect(), prefix: 'p', routes: [] });
    await connectRedis(ddi, { client: createClient({ RESP: 3 }), prefix: 'p', routes: [] });`,
};

describe('other versions of the optional peers', () => {
  const apps = {};
  const project = (name) => (apps[name] ??= install(name));
  const nodeOf = (name) => (name === 'newest' ? 'node_modules/.bin/node' : process.execPath);

  /** The project has a copy of the specs, which there import the packed library and the project's peers. */
  function install(name) {
    const app = consumer(`peers-${name}`, tarball(), ...PROJECTS[name]);
    for (const path of ['spec', 'docs', 'README.md']) cpSync(path, join(app.folder, path), { recursive: true });
    for (const tool of ['chai', 'sinon', 'jsdom', 'tsx', 'esbuild'])
      symlinkSync(resolve('node_modules', tool), join(app.folder, 'node_modules', tool));
    return app;
  }

  function passes(name, files) {
    const mocha = [
      '--expose-gc',
      '--import',
      'tsx',
      resolve('node_modules/mocha/bin/mocha.js'),
      '-r',
      'spec/support/hooks.ts',
    ];
    // These two need the repository.
    const options = ['-t', '60000', '--fail-zero', '--invert', '--grep', 'runs the sample|the installed package'];
    expect(project(name).run(nodeOf(name), ...mocha, ...options, ...files)).to.match(/\d+ passing/);
  }

  // The servers' come last: once one has used a context, React warns of every render in a browser.
  const hooks = ['beans', 'bus', 'double-render', 'hydration', 'modules', 'routes', 'streaming', 'users'].map(
    (name) => `spec/react/${name}.spec.tsx`,
  );
  const redis = (...names) => names.map((name) => `spec/integration/redis/${name}.spec.ts`);
  const suites = [
    ['React 18.2 and Router 6', 'oldest', hooks],
    ['React 19.1 and Router 7.0', 'middle', hooks],
    ['Router 8, on Node 22', 'newest', ['spec/react/modules.spec.tsx', 'spec/react/routes.spec.tsx']],
    ['redis 5.0', 'oldest', redis('connect', 'clients')],
    ['the last redis 5', 'middle', redis('connect', 'clients', 'failover')],
    ['piscina 4.1', 'oldest', ['spec/integration/workers.spec.ts']],
    ['the last piscina 4', 'middle', ['spec/integration/workers.spec.ts']],
  ];
  for (const [versions, name, files] of suites) it(`pass the specs: ${versions}`, () => passes(name, files));

  for (const name of ['oldest', 'middle', 'newest']) {
    it(`fit the types: the ${name} served`, () => {
      const app = project(name);
      const files = name === 'newest' ? ['page.tsx'] : Object.keys(TYPED);
      for (const file of files) app.write(file, TYPED[file]);
      const options = '--noEmit --strict --skipLibCheck --module nodenext --target esnext --jsx react-jsx --types node';
      expect(app.run(resolve('node_modules/.bin/tsc'), ...options.split(' '), ...files)).to.equal('');
    });
  }

  describe('that cannot be served', () => {
    const connecting = (client) =>
      `(await import('beanbus/redis')).connectRedis(ddi, { client: ${client}, prefix: 'p', routes: [] })`;
    const rendering = `require('react-dom/server').renderToString(
      require('react').createElement((await import('beanbus/react')).BeanProvider, { container: ddi }))`;
    const pooling = `(await import('beanbus/workers')).workerPool(import.meta.url)`;
    // No client is connected: its version is refused first.
    const refusals = [
      ['unserved', rendering, /needs React 18\.2 or later, but found 17\..*npm install react@18/s],
      ['early', rendering, /needs React 18\.2 or later, but found 18\.1\./],
      ['unserved', `(await import('beanbus/react-router')).moduleRoutes([])`, /needs React Router 6.*npm install/s],
      ['unserved', connecting(`require('redis').createClient()`), /from redis 4\..*npm install redis@5/s],
      ['unserved', connecting(`Object.create(require('redis3').RedisClient.prototype)`), /from redis 3/],
      ['unserved', connecting(`new (require('ioredis'))({ lazyConnect: true })`), /from ioredis/],
      ['oldest', connecting(`require('redis').createCluster({ rootNodes: [] })`), /Cluster client from an early/],
      ['unserved', pooling, /needs piscina 4\.1 or later, but found 4\.0\.0.*npm install piscina/s],
      ['early', pooling, /piscina package, which is not installed.*npm install piscina/s],
      ['early', `import('beanbus/react-router')`, /Cannot find package 'react-router'/],
    ];
    for (const [name, attempt, message] of refusals) {
      it(`say so: ${message.source.replaceAll('\\', '')}`, () => {
        const app = project(name);
        app.write(
          'attempt.js',
          `import { createRequire } from 'node:module';
          import { ddi } from 'beanbus';
          const require = createRequire(import.meta.url);
          try { await (${attempt}); } catch (error) { console.log(error.message); }`,
        );
        expect(app.run('node', 'attempt.js')).to.match(message);
      });
    }
  });
});
