import { all, BeanCreationError, BeanNotReadyError, CircularDependencyError, ReadyTimeoutError, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import * as h from '../support/helpers.js';
import { deferred, inScopes, never, rejection, reported, thrown, tick } from '../support/helpers.js';

describe('asynchronous beans', () => {
  const [A, B, C, D] = ['A', 'B', 'C', 'D'].map(token);
  const list = (...values) => values;
  const later = (key) => async (beans) => (await null, beans.getAsync(key));
  let c;
  beforeEach(() => (c = h.makeContainer()));

  inScopes(h.MADE, (register) => {
    it('starts declared deps together, and passes them as plain values to a constructor that runs once', async () => {
      const [gates, started, useFactory] = [[deferred(), deferred()], [], sinon.spy(list)];
      register(c, B, () => (started.push('B'), gates[0].promise));
      register(c, C, () => (started.push('C'), gates[1].promise));
      const result = register(c, A, { useFactory, deps: [B, all(C)] }).getAsync(A);
      expect(started).to.eql(['B', 'C']);
      gates.forEach((gate, i) => gate.resolve(i));
      expect([await result, useFactory.callCount]).to.eql([[0, [1]], 1]);
    });

    it('waits for both post-construct hooks in turn', async () => {
      const log = [];
      const slow = (step) => async () => (await tick(), log.push(step));
      register(c, A, () => ({ onPostConstruct: slow('method') }), { postConstruct: slow('option') });
      await c.getAsync(A);
      expect(log).to.eql(['option', 'method']);
    });
  });

  inScopes(h.KEPT, (register) => {
    it('names the pending bean from get, which works once it is ready', async () => {
      const gate = deferred();
      register(c, B, () => gate.promise).registerDependent(A, { useFactory: list, deps: [B] });
      expect(thrown(() => c.get(A), BeanNotReadyError).message).to.match(/^B is not ready.*getAsync\(A\)/s);
      gate.resolve(1);
      await tick();
      expect(c.get(A)).to.eql([1]);
    });

    it('shares one construction between concurrent requests', async () => {
      const factory = sinon.spy(async () => ({}));
      register(c, A, factory);
      const [first, second] = await Promise.all([c.getAsync(A), c.getAsync(A)]);
      expect([first === second, factory.callCount]).to.eql([true, 1]);
    });

    it('gives a failure to every waiter, and does not cache it', async () => {
      register(c, A, sinon.stub().onFirstCall().rejects(new Error('down')).onSecondCall().resolves('up'));
      const errors = await Promise.all([1, 2].map(() => rejection(c.getAsync(A), BeanCreationError)));
      expect(errors.map((error) => error.cause.message)).to.eql(['down', 'down']);
      expect(await c.getAsync(A)).to.equal('up');
    });
  });

  it('gives a failure that nobody waits for to onError', async () => {
    c.registerObject(A, Promise.reject(new Error('down')));
    await tick();
    expect(reported().map((error) => error.cause.message)).to.eql(['down']);
  });

  inScopes(h.LAZY, (register) => {
    it('releases what a failed attempt had made for itself', async () => {
      const log = [];
      c.registerDependent(B, () => 'part', { dispose: (it) => log.push(it) });
      const postConstruct = async () => h.failing('no')();
      register(c, A, (beans) => (beans.get(B), 'whole'), { postConstruct, dispose: (it) => log.push(it) });
      await rejection(c.getAsync(A), BeanCreationError);
      expect(log).to.eql(['whole', 'part']);
    });

    it('rejects a cycle entered after an await', async () => {
      register(register(c, A, later(B)), B, later(A));
      expect((await rejection(c.getAsync(A), CircularDependencyError)).path).to.eql(['A', 'B', 'A']);
    });

    it('rejects a cycle that two callers enter from opposite ends', async () => {
      register(register(c, A, later(B)), B, later(A));
      await Promise.all([A, B].map((key) => rejection(c.getAsync(key), CircularDependencyError)));
    });

    it('rejects a cycle of declared deps and resolvers, and one through the container', async () => {
      register(register(c, A, { useFactory: list, deps: [B] }), B, later(A));
      register(c, C, async () => c.getAsync(C));
      for (const key of [A, B, C]) await rejection(c.getAsync(key), CircularDependencyError);
    });

    it('does not take a concurrent diamond for a cycle', async () => {
      register(c, D, async () => (await tick(), 1));
      register(register(c, B, later(D)), C, later(D));
      register(c, A, (beans) => Promise.all([beans.getAsync(B), beans.getAsync(C)]));
      expect(await Promise.all([c.getAsync(A), c.getAsync(C)])).to.eql([[1, 1], 1]);
    });
  });

  it('releases a pending dependent that get could not hand out', async () => {
    const dispose = sinon.spy();
    c.registerDependent(A, async () => 'late', { dispose });
    thrown(() => c.get(A), BeanNotReadyError);
    await tick();
    expect(dispose.args).to.eql([['late']]);
  });

  it("handles a promise from a dependent's factory that used to be synchronous", async () => {
    c.registerDependent(A, { useFactory: sinon.stub().returns(1).onThirdCall().resolves(2) });
    expect([c.get(A), c.get(A)]).to.eql([1, 1]);
    thrown(() => c.get(A), BeanNotReadyError);
  });

  describe('readiness', () => {
    it('holds a bean back until its dependsOn have signalled', async () => {
      c.registerSingleton(B, () => 'b', { signalsReady: true });
      c.registerSingleton(A, () => 'a', { dependsOn: [B] }).registerApplication(C, list, { dependsOn: [B] });
      await tick();
      expect([c.get(B), c.isReady(B), c.isReady(A), c.isAllReady()]).to.eql(['b', false, false, false]);
      thrown(() => c.get(C), BeanNotReadyError);
      c.signalReady(B);
      await c.allReady();
      expect([c.get(A), c.isReady(B), c.isAllReady()]).to.eql(['a', true, true]);
    });

    it('counts only singletons and objects as "all", those registered meanwhile included', async () => {
      c.registerApplication(A, never).registerDependent(D, never);
      c.registerSingleton(
        B,
        async () => (
          await null,
          c.registerObject(
            C,
            tick().then(() => 'c'),
          )
        ),
      );
      await c.allReady();
      expect([c.get(C), c.isReady(A), c.isReady(D)]).to.eql(['c', false, true]);
    });

    it('starts a lazy bean from whenReady, and signals a session bean in its session', async () => {
      c.registerSession(A, list, { signalsReady: true });
      expect(thrown(() => c.signalReady(A)).message).to.include('no instance to signal for');
      const ready = c.whenReady(A);
      c.signalReady(A);
      await ready;
      expect(c.isReady(A)).to.equal(true);
    });

    it('lists who waits for whom when time runs out', async () => {
      const clock = sinon.useFakeTimers();
      c.registerSingleton(B, never).registerSingleton(C, list, { signalsReady: true });
      c.registerSingleton(A, { useFactory: list, deps: [B], dependsOn: [C] });
      const waits = [c.allReady({ timeout: 50 }), c.whenReady(A, { timeout: 50 })];
      const errors = Promise.all(waits.map((wait) => rejection(wait, ReadyTimeoutError)));
      await clock.tickAsync(50);
      for (const { message } of await errors) {
        expect(message).to.include('A waits for C, B').and.include('B is still being made');
        expect(message).to.include('C waits for signalReady');
      }
    });

    it('honours a timeout too long for setTimeout, and leaves no timer behind', async () => {
      const clock = sinon.useFakeTimers();
      const gate = deferred();
      const ready = c.registerObject(A, gate.promise).whenReady(A, { timeout: 2 ** 33 });
      await clock.tickAsync(2 ** 32);
      gate.resolve();
      await ready;
      expect(clock.countTimers()).to.equal(0);
    });
  });

  it('waits for every dep, and for a signal only where dependsOn asks', async () => {
    const gates = [deferred(), deferred()];
    c.registerObject(B, gates[0].promise, { signalsReady: true }).registerObject(C, gates[1].promise);
    const waiter = c.registerApplication(A, { useFactory: list, deps: [B, C] }).getAsync(A);
    for (const [i, gate] of gates.entries()) await tick().then(() => gate.resolve(i));
    expect(await waiter).to.eql([0, 1]);
  });

  it('names every bean of a cycle that two callers close', async () => {
    c.registerApplication(A, later(B)).registerApplication(B, later(C)).registerApplication(C, later(A));
    const errors = await Promise.all([A, B, C].map((key) => rejection(c.getAsync(key), CircularDependencyError)));
    expect(errors[0].path).to.eql(['C', 'A', 'B', 'C']);
  });

  it('waits for the signal of a bean that is both a dep and in dependsOn, and for every bean of getAllAsync', async () => {
    c.registerObject(B, 1, { signalsReady: true }).registerSingleton(A, {
      useFactory: list,
      deps: [B],
      dependsOn: [B],
    });
    c.registerObject(A, Promise.resolve(2), { qualifier: 1 });
    const every = c.getAllAsync(A);
    await tick();
    expect(c.isReady(A)).to.equal(false);
    c.signalReady(B);
    expect(await every).to.eql([[1], 2]);
  });

  it("counts allReady's timeout across the beans that are registered meanwhile", async () => {
    const clock = sinon.useFakeTimers();
    c.registerSingleton(
      A,
      () => new Promise((resolve) => setTimeout(() => resolve(c.registerSingleton(B, never)), 60)),
    );
    const timedOut = rejection(c.allReady({ timeout: 100 }), ReadyTimeoutError);
    await clock.tickAsync(100);
    expect((await timedOut).message).to.include('B is still being made');
  });
});
