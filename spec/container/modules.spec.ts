import {
  BeanCreationError,
  BeanNotReadyError,
  CircularDependencyError,
  ContainerClosedError,
  defineModule,
  DuplicateBeanError,
  ReadyTimeoutError,
  token,
} from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import {
  deferred,
  failing,
  logging,
  makeContainer,
  never,
  rejection,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

describe('modules', () => {
  const Key = token('Key');
  const module = (register, ...imports) => defineModule({ name: 'm', imports, register });
  let c, log, A, B, core;
  beforeEach(() => {
    [c, log] = [makeContainer(), []];
    [A, B] = ['A', 'B'].map((name) => logging(name, log));
    core = module((m) => (log.push('register'), m.registerSingleton(B, { destroyable: false })));
  });

  it('makes singletons after all registrations are in, and resolves when they are ready', async () => {
    const early = module((m) => m.registerSingleton(A, { deps: [Key] }));
    await c.load(module(async (m) => (await tick(), m.registerSingleton(Key, async () => (await tick(), 1))), early));
    expect(c.get(A).deps).to.eql([1]);
  });

  it('loads once, and unloads with its last user, consumers first', async () => {
    const feature = module((m) => m.registerSingleton(A, { deps: [B] }), core);
    await Promise.all([c.load(feature), c.load(core), c.load(feature)]);
    await Promise.all([c.unload(core), c.unload(core), c.unload(feature)]);
    expect(log).to.eql(['register']);
    await c.unload(feature);
    await c.unload(feature);
    expect([log, c.isRegistered(B)]).to.eql([['register', 'end A', 'end B'], false]);
  });

  it('takes its subscriptions and changes with it, and registers nothing afterwards', async () => {
    let view;
    c.registerDependent(Key, () => 'v');
    const noisy = module((m) => {
      view = m.addDecorator(Key, [(v) => `${v}d`]).addInterceptor(Key, [() => ({ aroundGet: (v) => `${v}i` })]);
      m.interceptAll({ aroundGet: (v) => `${v}*` }).events.subscribe(Key, () => {});
      m.streams.subscribe(Key, failing('still subscribed'));
    });
    await c.load(noisy);
    view.registerObject(A, 'later');
    expect([c.get(Key), c.events.fire(Key, 1)]).to.eql(['vd*i', 1]);
    await c.unload(noisy);
    c.streams.fire(Key, 1);
    expect([c.get(Key), c.events.fire(Key, 1), c.isRegistered(A)]).to.eql(['v', 0, false]);
    expect(thrown(() => view.registerObject(A, 1)).message).to.include('Module "m" has been unloaded');
  });

  const failures = {
    'its register throws': [failing('no'), Error],
    'it makes a duplicate': [(m) => m.registerObject(A, 1), DuplicateBeanError],
    'a singleton throws': [(m) => m.registerSingleton(token('Bad'), failing('no')), BeanCreationError],
    'a singleton rejects': [(m) => m.registerObject(token('Bad'), tick().then(failing('no'))), BeanCreationError],
  };
  for (const [when, [fail, type]] of Object.entries(failures)) {
    it(`leaves nothing behind, and can be tried again, when ${when}`, async () => {
      const attempt = sinon.stub().onFirstCall().callsFake(fail);
      const flaky = module((m) => {
        m.registerSingleton(A)
          .registerObject(Key, 'new', { onConflict: 'replace' })
          .events.subscribe(Key, () => {});
        attempt(m);
      }, core);
      c.registerObject(Key, 'old', { dispose: () => log.push('end old') });
      await Promise.all([rejection(c.load(flaky), type), rejection(c.load(flaky), type)]);
      expect([c.isRegistered(A), c.isRegistered(B), c.get(Key), c.events.fire(Key, 1)]).to.eql([
        false,
        false,
        'old',
        0,
      ]);
      expect(log).not.to.include('end old');
      await c.load(flaky);
      expect([c.get(Key), log.at(-1)]).to.eql(['new', 'end old']);
    });
  }

  it('keeps a shared import for the load that succeeds', async () => {
    await Promise.all([rejection(c.load(module(failing('no'), core))), c.load(module(() => {}, core))]);
    expect([log, c.isReady(B)]).to.eql([['register'], true]);
  });

  it('holds what its register loads, and refuses a cycle', async () => {
    const outer = module((m) => m.load(core));
    await c.load(outer);
    await c.unload(outer);
    const loop = module((m) => m.load(module(() => {}, loop)));
    await rejection(c.load(loop), CircularDependencyError);
    expect(log).to.eql(['register', 'end B']);
  });

  it('applies load, unload and load in that order', async () => {
    await Promise.all([c.load(core), c.unload(core)]);
    expect(log).to.eql(['register', 'end B']);
    const slow = module(
      (m) => (log.push('start'), m.registerObject(Key, 1, { dispose: () => tick().then(() => log.push('stop')) })),
    );
    await c.load(slow);
    await Promise.all([c.unload(slow), c.load(slow)]);
    expect([log.slice(2), c.get(Key)]).to.eql([['start', 'stop', 'start'], 1]);
  });

  it('gives up on a hung load when it is unloaded', async () => {
    const hung = module(never, core);
    c = makeContainer({ closeTimeout: 1 });
    await Promise.all([rejection(c.load(hung), BeanNotReadyError), rejection(c.unload(hung), ReadyTimeoutError)]);
    expect(c.isRegistered(B)).to.equal(false);
  });

  it('rejects a load in progress when the container closes, and reports only real failures afterwards', async () => {
    const gate = deferred();
    const late = [(m) => m.registerSingleton(A), failing('real')].map((then) =>
      module((m) => gate.promise.then(() => then(m))),
    );
    const loads = late.map((each) => rejection(c.load(each), ContainerClosedError));
    await tick();
    await Promise.all([c.close(), ...loads]);
    gate.resolve();
    await tick();
    expect(reported().map(String)).to.eql(['Error: real']);
  });

  for (const ending of ['reset', 'popLayer', 'resetLayer']) {
    it(`is loaded afresh after ${ending}`, async () => {
      await c.pushLayer().load(core);
      await c[ending]();
      await c.load(core);
      expect(log).to.eql(['register', 'end B', 'register']);
    });
  }

  it("is separate in each child, except as an import that the child's parent has loaded", async () => {
    const feature = module((m) => m.registerSingleton(A), core);
    const children = [c.createChild(), c.createChild()];
    await c.load(core);
    await Promise.all(children.map((child) => child.load(feature)));
    await c.unload(core);
    expect([A, B].map((key) => children[0].get(key) === children[1].get(key))).to.eql([false, true]);
    await Promise.all(children.map((child) => child.close()));
    expect(log).to.eql(['register', 'end A', 'end A', 'end B']);
  });

  it('takes back the wrappers, values, layers and children of a failed load', async () => {
    c.registerObject(Key, 'old').registerSingleton(B, () => 'plain');
    const messy = module((m) => {
      m.refreshObject(Key, 'new')
        .addDecorator(B, [(it) => `(${it})`, (it) => `[${it}]`])
        .createChild()
        .registerSingleton(A);
      m.pushLayer('own').registerObject(Key, 'hiding');
      failing('no')();
    });
    await rejection(c.load(messy));
    expect([c.get(Key), c.get(B), c.currentLayer, log]).to.eql(['old', 'plain', undefined, ['end A']]);
  });

  it('registers in the layer that it was loaded in', async () => {
    const loading = c.load(module(() => {}, core));
    c.pushLayer();
    await loading;
    await c.popLayer();
    expect(c.isReady(B)).to.equal(true);
  });

  it('is not hurried by allReady into making a singleton early', async () => {
    const gate = deferred();
    const loading = c.load(
      module(async (m) => (m.registerSingleton(A, { deps: [Key] }), m.registerObject(Key, await gate.promise))),
    );
    await tick();
    await c.allReady();
    gate.resolve(1);
    await loading;
    expect(c.get(A).deps).to.eql([1]);
  });

  it('takes back what a nested load replaced, what was built on that, and repeated refreshes', async () => {
    c.registerObject(Key, 'old')
      .registerObject(B, 0)
      .registerApplication(A, { deps: [Key] });
    const inner = module((m) => m.registerObject(Key, 'new', { onConflict: 'replace' }));
    const outer = module(
      async (m) => (await m.load(inner), m.refreshObject(B, 1).refreshObject(B, 2).get(A), failing('no')()),
    );
    await rejection(c.load(outer));
    expect([c.get(A).deps, c.get(B), log]).to.eql([['old'], 0, ['end A']]);
  });

  it("ends its child's beans, and waits for them, before its own", async () => {
    const dispose = () => tick().then(() => log.push('released A'));
    const parent = module((m) =>
      m
        .registerApplication(B)
        .createChild()
        .registerSingleton(A, { deps: [B], dispose }),
    );
    await c.load(parent);
    await c.unload(parent);
    expect(log).to.eql(['end A', 'released A', 'end B']);
  });

  it('loads after a reset that is in progress', async () => {
    await c.registerObject(Key, 1, { dispose: tick }).load(core);
    await Promise.all([c.reset(), c.load(core)]);
    expect(log).to.eql(['register', 'end B', 'register']);
  });

  it('takes its decorator from a bean that is still pending', async () => {
    const gate = deferred();
    const wrapping = module((m) => m.addDecorator(Key, [(it) => `(${it})`]));
    await c.registerSingleton(Key, () => 'plain', { postConstruct: () => gate.promise }).load(wrapping);
    await c.unload(wrapping);
    gate.resolve();
    expect(await c.getAsync(Key)).to.equal('plain');
  });
});
