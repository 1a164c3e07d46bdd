import { all, inject, instance, named, proxy, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { inScopes, MADE, makeContainer, tick } from '../support/helpers.js';

describe('a handle that is first used as its holder ends', () => {
  class Api {
    up = true;
    onPreDestroy() {
      this.up = false;
    }
  }
  const [Holder, Part] = [token('Holder'), token('Part')];
  const using = (handle) => () => handle.get();
  const ways = {
    'inject(proxy())': () =>
      (
        (api) => () =>
          api
      )(inject(proxy(named(Api, 'eu')))),
    'inject(instance())': () => using(inject(instance(named(Api, 'eu')))),
    'inject(instance(all()))': () =>
      (
        (handle) => () =>
          handle.get()[0]
      )(inject(instance(all(Api)))),
    'a dependent that it holds': () => inject(Part),
  };
  for (const [way, reach] of Object.entries(ways)) {
    it(`finds a younger bean alive, through ${way}`, async () => {
      let seen;
      const c = makeContainer().registerDependent(Part, { useFactory: ways['inject(proxy())'] });
      c.registerSingleton(Holder, reach, { dispose: (api) => (seen = api().up) });
      await c.registerSingleton(Api, { qualifier: 'eu' }).close();
      expect(seen).to.equal(true);
    });
  }

  it('finds a younger bean alive, through getInstance', async () => {
    const [c, seen] = [makeContainer(), []];
    const dispose = (handle) => seen.push(handle.get().up);
    c.registerSingleton(Holder, (beans) => beans.getInstance(Api), { dispose });
    await c
      .registerSingleton(Part, () => c.getInstance(Api), { dispose })
      .registerSingleton(Api)
      .close();
    expect(seen).to.eql([true, true]);
  });
});

describe('an interceptor that is made from an asynchronous bean', () => {
  const [Url, Db, Text] = ['Url', 'Db', 'Text'].map((name) => token(name));
  const make = (beans) => ((db) => ({ aroundGet: (it) => `${it} ${db}` }))(beans.get(Db));
  let c;
  beforeEach(() => {
    c = makeContainer().registerApplication(Url, () => tick().then(() => 'db://'));
    c.registerApplication(Db, { useFactory: async (url) => url, deps: [Url] });
  });

  inScopes(MADE, (register) => {
    for (const list of ['deps', 'dependsOn']) {
      it(`is made, once, after the ${list} of its target`, async () => {
        const spy = sinon.spy(make);
        register(c, Text, { useFactory: () => 'text', [list]: [Db], interceptors: [spy] });
        expect(await Promise.all([c.getAsync(Text), c.getAsync(Text)])).to.eql(['text db://', 'text db://']);
        expect(spy.callCount).to.equal(1);
      });

      it(`of interceptAll is made after the ${list} of its target`, async () => {
        register(c.interceptAll(make), Text, { useFactory: () => 'text', [list]: [Db] });
        expect(await c.getAsync(Text)).to.equal('text db://');
      });
    }
  });
});

describe("an instance's lifecycle methods run once", () => {
  const Other = token('Other');
  let c, log;
  class Client {
    onPostConstruct() {
      log.push('start');
    }
    onPreDestroy() {
      log.push('stop');
    }
    [Symbol.dispose]() {
      log.push('release');
    }
  }
  beforeEach(() => ([c, log] = [makeContainer(), []]));

  inScopes(MADE, (register) => {
    it('when another bean inherits from it, though that one may have its own', async () => {
      const heir = (client) =>
        Object.assign(Object.create(Object.create(client)), { onPreDestroy: () => log.push('own') });
      register(c, Client)
        .registerSession(Other, { useFactory: heir, deps: [Client] })
        .get(Other);
      await c.close();
      expect(log).to.eql(['start', 'own', 'stop', 'release']);
    });
  });

  const ways = {
    'registered as an object': [(it) => c.registerObject(Other, it), ['start', 'stop']],
    provided: [
      (it) => c.registerSession(Other, { provided: true }).openContext('session').provide(Other, it),
      ['start', 'stop'],
    ],
    'given by a factory': [(it) => c.registerSingleton(Other, () => it), ['start', 'stop', 'release']],
  };
  for (const [way, [passOn, expected]] of Object.entries(ways)) {
    it(`when a caller's dependent is ${way}`, async () => {
      const handle = c.registerDependent(Client).getInstance(Client);
      const client = handle.get();
      passOn(client);
      await c.reset();
      await handle.destroy(client);
      expect(log).to.eql(expected);
    });
  }

  it('each time that the same object is registered anew', async () => {
    const client = c.registerDependent(Client).get(Client);
    for (const _ of [1, 2]) await c.registerObject(Other, client).destroy(Other);
    expect(log).to.eql(['start', 'stop', 'start', 'stop']);
  });
});
