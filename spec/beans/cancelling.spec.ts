import { all, BeanCreationError, BeanNotReadyError, ContainerClosedError, instance, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, failing, makeContainer, never, rejection, reported, thrown, tick } from '../support/helpers.js';

describe('giving up on a construction', () => {
  const [A, B, C] = ['A', 'B', 'C'].map(token);
  let c, log, gate;
  beforeEach(() => ([c, log, gate] = [makeContainer(), [], deferred()]));
  const dispose = (it) => log.push(it);
  const interceptors = [{ aroundDispose: () => log.push('disposed'), aroundDestroy: () => log.push('destroyed') }];
  const aborted = (signal) => new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

  it('neither waits for the shared deps of a bean that has not begun, nor runs its factory or release', async () => {
    c.registerApplication(B, () => gate.promise).registerApplication(A, {
      useFactory: failing('ran'),
      deps: [B],
      dispose,
    });
    await Promise.all([rejection(c.getAsync(A), BeanNotReadyError), c.destroy(A)]);
    gate.resolve('b');
    expect([await c.getAsync(B), log]).to.eql(['b', []]);
  });

  it('aborts the pending dependents of a pending bean, and says nothing of what that causes', async () => {
    c.registerDependent(B, ({ signal }) => aborted(signal));
    c.registerDependent(C, ({ signal }) => aborted(signal).catch(() => AbortSignal.abort().throwIfAborted()));
    c.registerSingleton(A, { useFactory: failing('ran'), deps: [B, C] });
    await c.destroy(A);
    expect(reported()).to.eql([]);
  });

  it('reports a failure of its own that comes afterwards, and gives a signal that is aborted already', async () => {
    c.registerSingleton(A, (beans) => gate.promise.then(() => failing(`aborted: ${beans.signal.aborted}`)()));
    await Promise.all([c.destroy(A), gate.resolve()]);
    expect(reported().map(({ cause }) => cause.message)).to.eql(['aborted: true']);
  });

  it("ends a caller's dependent that is still pending when the container closes", async () => {
    const waiter = c.registerDependent(A, () => gate.promise, { dispose }).getAsync(A);
    await Promise.all([rejection(waiter, ContainerClosedError), c.close(), gate.resolve('late')]);
    expect(log).to.eql(['late']);
  });

  it('waits for a dependent that a handle is ending when the container closes', async () => {
    const handle = c.registerDependent(A, () => ({}), { dispose: () => gate.promise.then(dispose) }).getInstance(A);
    void handle.destroy(handle.get());
    void tick().then(() => gate.resolve('ended'));
    await c.close();
    expect(log).to.eql(['ended']);
  });

  it('spends one closeTimeout on many hung factories', async () => {
    const clock = sinon.useFakeTimers();
    for (const key of [A, B, C]) c.registerSingleton(key, never);
    const closing = rejection(c.close(), AggregateError);
    await clock.tickAsync(10_000);
    expect((await closing).errors).to.have.length(3);
  });

  it('rejects those who wait for a signal from a bean that ends', async () => {
    c.registerSingleton(A, () => 1, { signalsReady: true });
    await Promise.all([rejection(c.whenReady(A), BeanNotReadyError), c.destroy(A)]);
  });

  it('only releases an instance whose post-construct hook failed, and reports a failure of that', async () => {
    const made = () => ({ onPostConstruct: failing('no'), onPreDestroy: failing('ran') });
    thrown(() => c.registerSingleton(A, made, { interceptors, dispose: failing('stuck') }), BeanCreationError);
    await tick();
    expect([log, reported().map(String)]).to.eql([[], ['Error: stuck']]);
  });

  it('destroys the dependents of a look-up that fails partway, before or after they are made', () => {
    const registerTwo = (key, last, options) => {
      c.registerDependent(key, () => 1, { qualifier: 1, interceptors });
      c.registerDependent(key, last, { qualifier: 2, ...options });
      thrown(() => c.getAll(key), BeanCreationError);
    };
    registerTwo(A, failing('no'));
    registerTwo(B, () => 2, { interceptors: [{ aroundGet: failing('no') }] });
    expect(log).to.eql(['destroyed', 'destroyed']);
  });

  it("disposes or destroys a bean's dependents as it is itself", async () => {
    c.registerDependent(B, () => 1, { interceptors }).registerApplication(A, { useFactory() {}, deps: [B] });
    for (const way of ['dispose', 'destroy']) await (c.get(A), c[way](A));
    expect(log).to.eql(['disposed', 'destroyed']);
  });

  it('asks again for a dep that was disposed while it waited for another', async () => {
    let count = 0;
    c.registerApplication(B, () => ++count)
      .registerObject(C, gate.promise)
      .registerObject(B, 0, { qualifier: 1 });
    const waiter = c.registerApplication(A, { useFactory: (...deps) => deps, deps: [all(B), C] }).getAsync(A);
    await c.dispose(B);
    gate.resolve('c');
    expect(await waiter).to.eql([[2, 0], 'c']);
  });

  it('ends a bean before one that its resolver reached later', async () => {
    const beans = c.registerSingleton(A, (resolver) => [resolver], { dispose: () => dispose('A') }).get(A)[0];
    c.registerApplication(B, () => 'B', { dispose }).registerSingleton(C, () => gate.promise, { dispose });
    beans.get(B);
    await Promise.all([c.close(), gate.resolve('C')]);
    expect(log.indexOf('A')).to.be.below(log.indexOf('B'));
    expect(log).to.have.members(['A', 'B', 'C']);
  });

  it('does not run the factory of a bean that is ended just as its deps become ready', async () => {
    c.registerObject(B, gate.promise).registerSingleton(C, { useFactory: () => c.destroy(A), deps: [B] });
    c.registerSingleton(A, { useFactory: () => log.push('ran'), deps: [B] });
    await c.getAsync(C, gate.resolve());
    expect([log, c.isRegistered(A)]).to.eql([[], false]);
  });

  it('releases an instance though its interceptor can no longer be made', async () => {
    c.registerSingleton(A, () => 'a', { dispose }).addInterceptor(A, [failing('no')]);
    await rejection(c.close(), BeanCreationError);
    expect(log).to.eql(['a']);
  });

  it("ends a bean before a younger one that its dependent's handle reaches", async () => {
    c.registerDependent(C, { useFactory: (handle) => [handle], deps: [instance(B)] });
    c.registerSingleton(A, { useFactory: () => 'A', deps: [C], dispose }).registerSingleton(B, () => 'B', { dispose });
    await c.close();
    expect(log).to.eql(['A', 'B']);
  });

  it('ends a pending bean before the ready ones that it was given', async () => {
    c.registerSingleton(B, () => 'B', { dispose }).registerSingleton(A, {
      useFactory: () => gate.promise,
      deps: [B],
      dispose,
    });
    await Promise.all([c.close(), gate.resolve('A')]);
    expect(log).to.eql(['A', 'B']);
  });

  it('finds a cycle that an abandoned dependent closes after its asker has failed', async () => {
    let attempts = 0;
    c.registerDependent(A, (beans) => (++attempts > 9 ? 'gave up' : beans.get(B)));
    c.registerDependent(B, (beans) => beans.get(C)).registerDependent(
      C,
      async (beans) => (await null, beans.getAsync(A)),
    );
    thrown(() => c.get(A), BeanNotReadyError);
    await tick();
    expect([attempts, reported().map(({ path }) => path.join())]).to.eql([1, ['A,B,C,A']]);
  });
});
