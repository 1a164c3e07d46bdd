import { inject, InvalidArgumentError, proxy, token } from 'beanbus';
import { expect } from 'chai';
import {
  deferred,
  failing,
  inScopes,
  KEPT,
  logging,
  makeContainer,
  makeServerContainer,
  never,
  rejection,
  thrown,
  tick,
} from '../support/helpers.js';

const [Bean, Other, Ping] = ['Bean', 'Other', 'Ping'].map((name) => token(name));
let c, log;
const fresh = () => beforeEach(() => ([c, log] = [makeContainer(), []]));

describe('beanOf', () => {
  fresh();

  inScopes(KEPT, (register) => {
    it('finds a live instance, through each kind of wrapper', async () => {
      const raw = { send() {} };
      const interceptors = [{ aroundInvoke: (call) => call.proceed(), aroundGet: (it) => ({ it }) }];
      register(c, Bean, () => raw, { qualifier: 'eu', decorators: [(it) => ({ ...it })], interceptors });
      const given = c.get(Bean, { qualifier: 'eu' });
      for (const each of [raw, given, given.it])
        expect(c.createChild().beanOf(each)).to.include({ key: Bean, qualifier: 'eu' });
      const { key, qualifier } = c.beanOf(raw);
      await c.destroy(key, { qualifier });
      for (const each of [raw, given, given.it]) expect(c.beanOf(each)).to.equal(undefined);
    });
  });

  it("finds the bean behind a proxy, a primitive's, and the first of two that share an instance", () => {
    c.registerSingleton(Other, () => [inject(proxy(Bean))]).registerSession(Bean, () => ({}));
    c.registerObject(Ping, 7).registerSingleton(token('Alias'), (beans) => beans.get(Other));
    expect([c.get(Other)[0], 7, c.get(Other)].map((each) => c.beanOf(each).key)).to.eql([Bean, Ping, Other]);
  });

  it('finds nothing for a dependent or a stranger', () => {
    c.registerDependent(Bean, () => ({}));
    expect([c.get(Bean), {}, undefined].map((each) => c.beanOf(each))).to.eql([undefined, undefined, undefined]);
  });
});

describe('the dispose option of an ending', () => {
  let signal;
  beforeEach(() => {
    [c, log] = [makeContainer().pushLayer(), []];
    const note = (what) => () => void log.push(what);
    const make = (beans) => {
      ({ signal } = beans);
      beans.events.subscribe(Ping, note('heard'));
      return { part: beans.get(Other), onPreDestroy: note('hook'), [Symbol.dispose]: note('release') };
    };
    c.registerDependent(Other, () => ({ [Symbol.dispose]: note('part') }));
    c.registerApplication(Bean, make, {
      interceptors: [{ aroundDispose: note('around'), aroundDestroy: note('around') }],
    }).get(Bean);
  });

  const ends = { dispose: [Bean], destroy: [Bean], reset: [], resetLayer: [] };
  for (const [end, args] of Object.entries(ends)) {
    it(`as false runs nothing in ${end}, but aborts and unsubscribes`, async () => {
      await c[end](...args, { dispose: false });
      c.events.fire(Ping, 1);
      expect([log, signal.aborted]).to.eql([[], true]);
    });

    it(`is checked by ${end}`, () => rejection(c[end](...args, { dispose: 'no' }), InvalidArgumentError));
  }

  for (const end of ['dispose', 'destroy']) {
    it(`as a function stands in, in ${end}, for that bean's release only`, async () => {
      const instance = c.get(Bean);
      await c[end](Bean, { dispose: async (it) => (await tick(), log.push(it === instance)) });
      expect(log).to.eql(['around', 'hook', true, 'part']);
    });
  }

  it("leaves reset usable as a test's hook, which is passed other things", async () => {
    await c.reset({ task: {} });
    expect(log).to.include('release');
  });
});

describe('ignorePending', () => {
  it('counts only the beans with signalsReady', async () => {
    const c = makeContainer().registerSingleton(Bean, never).registerObject(Other, 1, { signalsReady: true });
    const waiting = c.allReady({ ignorePending: true });
    expect(c.isAllReady({ ignorePending: true })).to.equal(false);
    c.signalReady(Other);
    await waiting;
    expect([c.isAllReady({ ignorePending: true }), c.isAllReady()]).to.eql([true, false]);
  });
});

describe('named layers', () => {
  fresh();
  const push = (...names) =>
    names.forEach((name) =>
      c
        .pushLayer(name, { onPop: async () => (await tick(), log.push(`pop ${name}`)) })
        .registerSingleton(Bean, { useClass: logging(name, log) }),
    );

  for (const [end, ...args] of [['popLayersTo', 'a'], ['reset'], ['close']]) {
    it(`await each onPop in ${end}, newest first, while their beans live`, async () => {
      push('a', 'b');
      await c[end](...args);
      await c.close();
      expect(log).to.eql(['pop b', 'pop a', 'end b', 'end a']);
    });
  }

  it('can look their beans up in onPop, and pop though it fails', async () => {
    c.pushLayer('a', { onPop: () => failing(c.get(Bean))() }).registerObject(Bean, 'mine');
    expect([(await rejection(c.popLayer())).message, c.isRegistered(Bean)]).to.eql(['mine', false]);
  });

  it('keep onPop through resetLayer', async () => {
    push('a');
    await c.resetLayer().then(() => c.popLayer());
    expect(log).to.eql(['end a', 'pop a']);
  });

  it('can be dropped from the middle, with what was built on them', async () => {
    c.registerObject(Other, 'base').pushLayer('mid').registerObject(Other, 'mid');
    c.pushLayer('top')
      .registerApplication(Bean, { useFactory: (it) => it, deps: [Other] })
      .get(Bean);
    expect([c.hasLayer('mid'), await c.dropLayer('mid'), c.hasLayer('mid'), await c.dropLayer('mid')]).to.eql([
      true,
      true,
      false,
      false,
    ]);
    expect([c.currentLayer, c.get(Bean)]).to.eql(['top', 'base']);
  });

  it('can be popped down to one that stays', async () => {
    push('a', 'b');
    expect([await c.popLayersTo('a', { inclusive: false }), await c.popLayersTo('a', { inclusive: false })]).to.eql([
      true,
      true,
    ]);
    expect([c.currentLayer, log]).to.eql(['a', ['pop b', 'end b']]);
  });

  it('are not had while they are being popped', async () => {
    const gate = deferred();
    const popping = c.pushLayer('a', { onPop: () => gate.promise }).popLayer();
    expect(c.hasLayer('a')).to.equal(false);
    await (gate.resolve(), popping);
  });
});

describe('a proxy with a kind', () => {
  const held = (options, container = c) =>
    container.registerSingleton(Other, () => [inject(proxy(Bean, options))]).get(Other)[0];
  fresh();

  it("stands in for each user's function", () => {
    const server = makeServerContainer().registerSession(Bean, () =>
      (
        (id) => (word) =>
          `${word} ${id}`
      )(server.findContext('session').id),
    );
    const greet = held({ kind: 'function' }, server);
    expect(['ann', 'bo'].map((id) => server.openContext('session', { id }).run(() => greet('hi')))).to.eql([
      'hi ann',
      'hi bo',
    ]);
  });

  it('stands in for an array', () => {
    const list = held(
      { kind: 'array' },
      c.registerSession(Bean, () => [1]),
    );
    list.push(2);
    expect([Array.isArray(list), JSON.stringify(list), [0].concat(list), [...list]]).to.eql([
      true,
      '[1,2]',
      [0, 1, 2],
      [1, 2],
    ]);
  });

  it('is asked for where an array would give a wrong result without it', () => {
    const list = held(
      undefined,
      c.registerSession(Bean, () => [1]),
    );
    expect([list.length, [...list]]).to.eql([1, [1]]);
    for (const use of [() => JSON.stringify(list), () => [].concat(list)])
      expect(thrown(use, InvalidArgumentError).message).to.include("{ kind: 'array' }");
  });

  it('is asked for when a function is called without it', () => {
    const client = held(
      undefined,
      c.registerObject(
        Bean,
        Object.assign(() => 1, { get: () => 2 }),
      ),
    );
    expect(client.get()).to.equal(2);
    expect(thrown(client, InvalidArgumentError).message).to.include("{ kind: 'function' }");
  });

  it("must be the bean's", () => {
    const wrong = held({ kind: 'array' }, c.registerObject(Bean, {}));
    expect(thrown(() => wrong.length, InvalidArgumentError).message).to.include('Inject proxy(Bean).');
    thrown(() => proxy(Bean, { kind: 'map' }), InvalidArgumentError);
  });
});
