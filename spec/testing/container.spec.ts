import { AsyncLocalStorage } from 'node:async_hooks';
import { ANY, BeanCreationError, defineModule, InvalidArgumentError, Startup, token } from 'beanbus';
import { createBus } from 'beanbus/bus';
import { recordEvents, testContainer } from 'beanbus/testing';
import { expect } from 'chai';
import { build } from 'esbuild';
import sinon from 'sinon';
import { failing, rejection, thrown, tick } from '../support/helpers.js';

const [Db, Cart, Said] = ['Db', 'Cart', 'Said'].map(token);
const moduleOf = (register) => defineModule({ name: 'app', register });

describe('testContainer', () => {
  const shop = moduleOf((m) => m.registerSession(Cart, () => []));
  const faulty = moduleOf((m) => m.events.subscribeAsync(Said, async (text) => (await tick(), failing(text)())));

  it('starts the module', async () => {
    const started = sinon.spy();
    await using _ = await testContainer(moduleOf((m) => m.events.subscribe(Startup, started)));
    sinon.assert.calledOnce(started);
  });

  it('carries contexts across await', async () => {
    await using c = await testContainer(shop);
    const session = c.openContext('session');
    expect(await session.run(async () => (await tick(), c.get(Cart)))).to.equal(session.get(Cart));
  });

  it('uses the storage that it is given', async () => {
    const storage = new AsyncLocalStorage();
    await using c = await testContainer(shop, undefined, { storage });
    expect(c.openContext('session').run(() => storage.getStore())).not.to.equal(undefined);
    storage.disable();
  });

  it('has a default session with storage: false', async () => {
    await using c = await testContainer(shop, undefined, { storage: false });
    expect(c.get(Cart)).to.eql([]);
  });

  it('has a default session where the runtime has no storage', async () => {
    sinon.stub(process, 'getBuiltinModule').value(undefined);
    await using c = await testContainer(shop);
    expect(c.get(Cart)).to.eql([]);
  });

  it("bundles for a browser, with none of Node's modules", async () => {
    const entryPoints = ['lib/integrations/testing/index.ts'];
    const { metafile } = await build({ entryPoints, bundle: true, platform: 'browser', write: false, metafile: true });
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).to.eql([]);
  });

  const breakages = {
    'a singleton': [(m) => m.registerSingleton(Cart, failing('broken')), BeanCreationError],
    'a Startup handler': [(m) => m.events.subscribe(Startup, failing('broken')), Error],
  };
  for (const [what, [breakIt, type]] of Object.entries(breakages)) {
    it(`leaves nothing running when ${what} fails`, async () => {
      const dispose = sinon.spy();
      const app = moduleOf((m) => breakIt(m.registerSingleton(Db, () => ({}), { dispose })));
      expect((await rejection(testContainer(app), type)).message).to.include('broken');
      sinon.assert.calledOnce(dispose);
    });
  }

  it('leaves nothing running when a fake is unused', async () => {
    const dispose = sinon.spy();
    await rejection(
      testContainer(shop, (fakes) => fakes.registerSingleton(Db, () => ({}), { dispose })),
      InvalidArgumentError,
    );
    sinon.assert.calledOnce(dispose);
  });

  it('rejects with what the fakes throw', async () => {
    expect((await rejection(testContainer(shop, failing('no fakes')))).message).to.equal('no fakes');
  });

  it('adds the failures of the ending to that of the start', async () => {
    const app = moduleOf((m) =>
      m.registerObject(Db, {}, { dispose: failing('b') }).events.subscribe(Startup, failing('a')),
    );
    expect((await rejection(testContainer(app), AggregateError)).errors.map(({ message }) => message)).to.eql([
      'a',
      'b',
    ]);
  });

  it('rejects at the end of an await using block with a failure that had no caller', async () => {
    const test = async () => {
      await using c = await testContainer(faulty);
      c.events.fire(Said, 'lost');
    };
    expect((await rejection(test())).message).to.equal('lost');
  });

  it("rejects from the first close only, with every failure, a child's too", async () => {
    await using c = await testContainer(faulty);
    c.createChild().report('first');
    c.events.fire(Said, 'second');
    expect((await rejection(c.close(), AggregateError)).message).to.include('1) "first"\n2) second');
  });

  it('gives those failures to an onError instead', async () => {
    const onError = sinon.spy();
    const c = await testContainer(faulty, undefined, { onError });
    c.events.fire(Said, 'lost');
    await c.close();
    sinon.assert.calledOnceWithMatch(onError, { message: 'lost' });
  });

  it('prints a failure that comes after close', async () => {
    const [c, print] = [await testContainer(shop), sinon.stub(console, 'error')];
    await c.close();
    c.report('late');
    sinon.assert.calledOnceWithExactly(print, 'late');
  });

  const mistakes = {
    'a module': [{}],
    fakes: [shop, { environment: 'test' }],
    'an option': [shop, undefined, { enviroment: 'test' }],
    storage: [shop, undefined, { storage: true }],
    usedLater: [shop, undefined, { usedLater: ['Db'] }],
  };
  for (const [what, args] of Object.entries(mistakes))
    it(`checks its arguments: ${what}`, () => rejection(testContainer(...args), InvalidArgumentError));
});

describe('recordEvents', () => {
  it('lists an event ahead of those that it causes', async () => {
    await using c = await testContainer(
      moduleOf((m) => m.events.subscribe(Said, (n) => n < 2 && m.events.fire(Said, n + 1))),
    );
    const said = recordEvents(c, Said);
    c.events.fire(Said, 1);
    expect(said).to.eql([1, 2]);
  });

  it('hears the start, when it is given the fakes', async () => {
    let said;
    const app = moduleOf((m) => m.events.subscribe(Startup, () => m.events.fire(Said, 'up')));
    await using _ = await testContainer(app, (fakes) => (said = recordEvents(fakes, Said)));
    expect(said).to.eql(['up']);
  });

  it('hears one qualifier or any, on a bus too', () => {
    const bus = createBus();
    const lists = [undefined, 'eu', ANY].map((qualifier) => recordEvents(bus, Said, { qualifier }));
    bus.events.fire(Said, 1);
    bus.events.fire(Said, 2, { qualifier: 'eu' });
    expect(lists).to.eql([[1], [2], [1, 2]]);
  });

  it('checks its arguments', () => {
    for (const args of [
      [undefined, Said],
      [Promise.resolve(), Said],
      [createBus(), 'Said'],
      [createBus(), Said, { name: 1 }],
    ])
      expect(thrown(() => recordEvents(...args), InvalidArgumentError).message).to.include('recordEvents');
  });
});
