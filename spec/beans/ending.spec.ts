import * as beanbus from 'beanbus';
import { instance, proxy, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import * as h from '../support/helpers.js';
import { deferred, failing, inScopes, logging, never, rejection, thrown, tick } from '../support/helpers.js';

describe('ending', () => {
  const Key = token('Key');
  let c, log, A, B, C;
  beforeEach(() => {
    [c, log] = [h.makeContainer(), []];
    [A, B, C] = ['A', 'B', 'C'].map((name) => logging(name, log));
  });
  const note = (step) => () => void log.push(step);
  const living = () => ({ onPreDestroy: note('onPreDestroy'), [Symbol.dispose]: note('release') });
  const interceptors = [{ aroundDispose: note('aroundDispose'), aroundDestroy: note('aroundDestroy') }];

  inScopes(h.DISPOSABLE, (register, scope) => {
    it('disposes at once when every hook is synchronous, and keeps the registration', () => {
      const first = register(c, Key, living, { interceptors }).get(Key);
      void c.dispose(Key);
      expect(log).to.eql(['aroundDispose', 'onPreDestroy', 'release']);
      expect(c.get(Key)).not.to.equal(first);
    });

    it('disposes by type and by scope', async () => {
      register(register(register(c, A), A, { qualifier: 1 }), B).registerSingleton(C);
      c.getAll(A);
      c.get(B);
      await c.disposeByType(A);
      expect(log).to.eql(['end A', 'end A']);
      await c.disposeScope(scope);
      expect(log.slice(2)).to.eql(['end B']);
    });

    it('lets a hook use living beans, but makes nothing new in the ending scope', async () => {
      register(register(c, A), B);
      const dispose = () => log.push(c.get(A), thrown(() => c.get(B), beanbus.ContextNotActiveError).code);
      const a = c.get(A);
      register(c, Key, () => 1, { dispose }).get(Key);
      await c.disposeScope(scope);
      expect(log).to.eql([a, 'CONTEXT_NOT_ACTIVE', 'end A']);
      expect(c.get(B)).to.be.instanceOf(B);
    });
  });

  it('does nothing to dispose a singleton, an object, a dependent or an absent bean', async () => {
    c.registerSingleton(A).registerObject(B, new B()).registerDependent(C).get(C);
    await Promise.all([A, B, C, Key].map((key) => c.dispose(key)));
    await Promise.all([c.disposeScope('singleton'), c.disposeScope('unknown'), c.destroy(Key)]);
    expect(log).to.eql([]);
  });

  inScopes(h.KEPT, (register, scope) => {
    it('destroys the instance and the registration', () => {
      register(c, Key, living, { interceptors }).get(Key);
      void c.destroy(Key);
      expect(log).to.eql(['aroundDestroy', 'onPreDestroy', 'release']);
      thrown(() => c.get(Key), beanbus.BeanNotFoundError);
    });

    it('destroys by type and by scope, but not an indestructible bean', async () => {
      register(register(register(c, A), A, { qualifier: 1 }), B);
      register(c, C, { destroyable: false }).get(C);
      await c.destroyByType(A);
      expect([c.getByType(A), c.isRegistered(B)]).to.eql([[], true]);
      await Promise.all([c.destroyScope(scope), c.destroy(C)]);
      expect([c.isRegistered(B), c.isRegistered(C), log.includes('end C')]).to.eql([false, true, false]);
    });

    it('ends consumers first and awaits each, then the dependents that each had obtained', async () => {
      const dispose = (name) => async () => (await tick(), log.push(`released ${name}`));
      register(c.registerDependent(C), B, { dispose: dispose('B') });
      register(c, A, { deps: [C, B], dispose: dispose('A') }).get(A);
      await c.close();
      expect(log).to.eql(['end A', 'released A', 'end C', 'end B', 'released B']);
    });

    it('ends a consumer before a younger bean that it reaches through a handle', async () => {
      register(c, A, { deps: [proxy(B), instance(C)] }).get(A);
      register(register(c, B), C);
      c.get(B);
      c.get(C);
      await c.close();
      expect(log[0]).to.equal('end A');
    });

    it('leaves consumers as they are when one bean ends', async () => {
      const a = register(register(c, B), A, { deps: [B] }).get(A);
      await c.destroy(B);
      expect([log, c.get(A) === a]).to.eql([['end B'], true]);
    });

    it('runs every hook though some fail, and rejects with all of the errors', async () => {
      register(c, A).get(A);
      const aroundDestroy = async () => failing('one')();
      register(c, Key, () => ({ ...living(), onPreDestroy: failing('two') }), { interceptors: [{ aroundDestroy }] });
      c.get(Key);
      const { errors } = await rejection(c.close(), AggregateError);
      expect([errors.map(String), log]).to.eql([
        ['Error: one', 'Error: two'],
        ['release', 'end A'],
      ]);
    });

    it('rejects with a lone error as it is', async () => {
      register(c, A, { dispose: failing('lone') }).get(A);
      expect((await rejection(c.destroy(A))).message).to.equal('lone');
    });

    it('makes a second call wait for the first', async () => {
      const gate = deferred();
      register(c, A, { dispose: () => gate.promise }).get(A);
      const endings = [c.destroy(A), c.destroy(A), c.destroyByType(A), c.close(), c.close()];
      for (const ending of endings) void ending.then(note('done'));
      await tick();
      expect(log).to.eql(['end A']);
      gate.resolve();
      await Promise.all(endings);
    });

    it('aborts a pending bean, rejects its waiters, lets it finish and releases the result', async () => {
      const [gate, dispose] = [deferred(), sinon.spy()];
      let signal;
      const waiter = register(c, Key, (beans) => (({ signal } = beans), gate.promise), { dispose }).getAsync(Key);
      const ending = c.destroy(Key);
      await rejection(waiter, beanbus.BeanNotReadyError);
      expect([signal.aborted, dispose.called]).to.eql([true, false]);
      gate.resolve('late');
      await ending;
      expect(dispose.args).to.eql([['late']]);
    });

    it('names a factory or hook that outlasts closeTimeout, and goes on', async () => {
      const clock = sinon.useFakeTimers();
      register(register(c, A), B, { dispose: () => c.close() });
      c.get(A);
      c.get(B);
      const waiter = rejection(register(c, Key, never).getAsync(Key), beanbus.ContainerClosedError);
      const closing = rejection(c.close(), AggregateError);
      await clock.tickAsync(20_000);
      await waiter;
      const { errors } = await closing;
      expect(errors.map((error) => `${error.name}: ${error.message.split(' did')[0]}`)).to.eql([
        'ReadyTimeoutError: The construction of Key',
        'ReadyTimeoutError: The release of B',
      ]);
      expect(log).to.eql(['end B', 'end A']);
      await tick();
      expect(h.reported(), 'the late failure of the hook that awaited close').to.have.length(1);
    });

    it("ends the resolver's signal and subscriptions with the instance", async () => {
      const beans = register(c, Key, (resolver) => [resolver]).get(Key)[0];
      const subscriptions = [beans.events.subscribe(A, note('')), beans.streams.subscribe(A, note(''))];
      await c.destroy(Key);
      subscriptions.push(beans.events.subscribe(A, note('')));
      expect([beans.signal.aborted, ...subscriptions.map((it) => it.closed)]).to.eql([true, true, true, true]);
    });
  });

  it('releases by the dispose option, else asyncDispose, else dispose; an object only by its option', async () => {
    const both = () => ({ [Symbol.asyncDispose]: note('async'), [Symbol.dispose]: note('sync') });
    c.registerSingleton(A, both).registerSingleton(B, both, { dispose: note('option') });
    c.registerObject(C, both()).registerObject(Key, both(), { dispose: note('object') });
    await c.close();
    expect(log).to.eql(['object', 'option', 'async']);
  });

  it('releases an instance once though a factory passes it on as another bean', async () => {
    c.registerSingleton(A).registerSingleton(Key, (beans) => beans.get(A));
    await c
      .registerDependent(B)
      .registerSingleton(C, { useFactory: (b) => b, deps: [B] })
      .close();
    expect(log).to.eql(['end B', 'end A']);
  });

  it('still releases what a hung factory gives in the end, and reports a late failure', async () => {
    const [gate, hook, dispose] = [deferred(), deferred(), sinon.spy()];
    c = h.makeContainer({ closeTimeout: 0 }).registerSingleton(Key, () => gate.promise, { dispose });
    await rejection(c.registerObject(A, 1, { dispose: () => hook.promise }).close(), AggregateError);
    gate.resolve('late');
    hook.reject('later');
    await tick();
    expect([dispose.args, h.reported()]).to.eql([[['late']], ['later']]);
  });

  it("keeps no reference to a caller's dependent, and does not end it", async () => {
    c.registerDependent(A).registerDependent(Key, { useFactory: () => ({}) });
    const references = [A, A, Key, Key].map((key) => new WeakRef(c.get(key)));
    for (const reference of references) expect(await h.isCollected(reference)).to.equal(true);
    await c.close();
    expect(log).to.eql([]);
  });

  it('resets everything and stays usable', async () => {
    const subscription = c.registerSingleton(A, { destroyable: false }).events.subscribe(Key, note(''));
    c.interceptAll({ aroundGet: () => 'intercepted' }).streams.fire(Key, 1);
    await c.reset();
    expect([log, subscription.closed, c.streams.getValue(Key)]).to.eql([['end A'], true, undefined]);
    expect(c.registerSession(A).get(A)).to.be.instanceOf(A);
  });

  it('closes for good at the end of `await using`', async () => {
    {
      await using container = c.registerSingleton(A);
      container.get(A);
    }
    expect(log).to.eql(['end A']);
    const uses = [() => c.get(A), () => c.registerObject(B, 1), () => c.events.fire(Key, 1), () => c.getAll(A)];
    for (const use of uses) thrown(use, beanbus.ContainerClosedError);
    await rejection(c.allReady(), beanbus.ContainerClosedError);
    await Promise.all([c.close(), c.reset(), c.destroy(A)]);
  });

  const passingOn = {
    "another bean's field": (beans) => beans.get(B).deps[0],
    'the container, after an await': async () => (await null, c.get(A)),
  };
  for (const [through, factory] of Object.entries(passingOn)) {
    for (const scope of ['Singleton', 'Session']) {
      it(`leaves a ${scope} instance to its own bean when a factory passes it on through ${through}`, async () => {
        c[`register${scope}`](A)
          [`register${scope}`](B, { deps: [A] })
          .get(A);
        await c.disposeScope('session');
        log.length = 0;
        c.registerScoped('request', Key, factory).get(B);
        const request = c.openContext('request');
        await request.getAsync(Key);
        await request.destroy();
        expect(log).to.eql([]);
      });
    }
  }

  it('runs the hooks once of an instance that comes back behind an interceptor, or as an object', async () => {
    const wrapping = [{ aroundGet: (it) => new Proxy(it, {}) }, { aroundInvoke: (call) => call.proceed() }];
    wrapping.forEach((interceptor, qualifier) => c.registerSingleton(A, { qualifier, interceptors: [interceptor] }));
    c.getAll(A).forEach((a, qualifier) =>
      c.registerObject(B, a, { qualifier }).registerSingleton(C, () => a, { qualifier }),
    );
    await c.close();
    expect(log).to.eql(['end A', 'end A']);
  });

  it('runs the hooks again of a value that a factory gives anew after it was disposed', async () => {
    const a = new A();
    c.registerApplication(Key, () => a);
    for (const _ of [1, 2]) await (c.get(Key), c.dispose(Key));
    expect(log).to.eql(['end A', 'end A']);
  });

  it('ends what lives in a context before older and younger shared beans, and provided values last', async () => {
    const session = c
      .registerSession(A)
      .registerSession(B, { provided: true })
      .registerApplication(C)
      .openContext('session');
    session.get(A);
    session.provide(B, new B()).get(C);
    await c.close();
    expect(log).to.eql(['end A', 'end B', 'end C']);
  });

  it('moves the holder of a handle ahead, and leaves the order of the rest as it was', async () => {
    c.registerSession(B)
      .registerSingleton(A, { deps: [proxy(B)] })
      .registerSingleton(C)
      .get(B);
    await c.close();
    expect(log).to.eql(['end A', 'end B', 'end C']);
  });

  it('gives no ended instance from getAllAsync', async () => {
    const gate = deferred();
    const first = c.registerApplication(A).registerObject(A, gate.promise, { qualifier: 1 }).get(A);
    const every = c.getAllAsync(A);
    await c.dispose(A);
    gate.resolve(1);
    expect((await every).map((it) => it === first)).to.eql([false, false]);
  });
});
