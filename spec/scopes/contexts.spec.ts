import {
  BeanNotFoundError,
  ContextNotActiveError,
  DuplicateBeanError,
  InvalidArgumentError,
  proxy,
  ScopeMismatchError,
  token,
} from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import {
  deferred,
  failing,
  logging,
  makeContainer,
  makeServerContainer,
  rejection,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

describe('contexts', () => {
  const User = token('User');
  let c, log, Cart, Tx;
  beforeEach(() => {
    log = [];
    [Cart, Tx] = ['Cart', 'Tx'].map((name) => logging(name, log));
    c = makeServerContainer()
      .registerSession(Cart)
      .registerScoped('request', Tx, { deps: [Cart] });
  });

  it('keeps instances apart, and shares those of an enclosing context', () => {
    const [ann, bo] = [c.openContext('session'), c.openContext('session')];
    const [first, second] = [ann.openContext('request').get(Tx), ann.openContext('request').get(Tx)];
    expect([first === second, first.deps[0] === second.deps[0], ann.get(Cart) === bo.get(Cart)]).to.eql([
      false,
      true,
      false,
    ]);
  });

  it('finds each of many beans in one context, also after one is disposed', async () => {
    const keys = Array.from({ length: 30 }, (_, i) => token(`K${i}`));
    for (const key of keys) c.registerSession(key, () => ({}));
    const session = c.openContext('session');
    const first = keys.map((key) => session.get(key));
    await session.run(() => (c.get(keys[0]), c.dispose(keys[5])));
    expect(keys.filter((key, i) => session.get(key) !== first[i])).to.eql([keys[5]]);
  });

  it('finds a live context by id, or the current one, and refuses a second with the same id', async () => {
    const ann = c.openContext('session', { id: 'ann' });
    expect(ann).to.include({ scope: 'session', id: 'ann' }).and.equal(c.findContext('session', 'ann'));
    ann.openContext('request').run(() => {
      expect(c.findContext('session')).to.equal(ann);
      expect([c.findContext('session', undefined), c.findContext('job')]).to.eql([undefined, undefined]);
    });
    thrown(() => c.openContext('session', { id: 'ann' }), InvalidArgumentError);
    await ann.destroy();
    expect([c.findContext('session', 'ann'), c.findContext('session')]).to.eql([undefined, undefined]);
  });

  it('stays open after dispose', async () => {
    const session = c.openContext('session');
    const cart = session.get(Cart);
    await session.dispose();
    expect([log, session.get(Cart) === cart]).to.eql([['end Cart'], false]);
  });

  it('destroys nested contexts first, for good, and keeps the registrations', async () => {
    let request;
    {
      await using session = c.openContext('session');
      (request = session.openContext('request')).get(Tx);
    }
    expect([log, c.isRegistered(Cart)]).to.eql([['end Tx', 'end Cart'], true]);
    for (const use of [() => request.get(Tx), () => request.run(() => {}), () => request.openContext('job')]) {
      thrown(use, ContextNotActiveError);
    }
  });

  it('makes a second destroy wait for the first', async () => {
    const gate = deferred();
    const session = c.registerSession(User, () => 1, { dispose: () => gate.promise }).openContext('session');
    session.get(User);
    const second = (void session.destroy(), session.destroy().then(() => log.push('second')));
    await tick();
    thrown(() => session.get(Cart), ContextNotActiveError);
    gate.resolve(log.push('released'));
    await second;
    expect(log).to.eql(['released', 'second']);
  });

  it('unlists an invalidated context at once, and destroys it after its nested ones', async () => {
    const onEnd = sinon.spy();
    const session = c.openContext('session', { id: 1, onEnd });
    const request = session.openContext('request');
    await session.invalidate();
    expect([c.findContext('session', 1), onEnd.callCount]).to.eql([undefined, 1]);
    thrown(() => session.openContext('request'), ContextNotActiveError);
    request.get(Tx);
    await request.destroy();
    expect([log, onEnd.callCount]).to.eql([['end Tx', 'end Cart'], 1]);
  });

  it('expires when idle, counts any use as activity, and reports failures', async () => {
    const clock = sinon.useFakeTimers();
    c.registerSession(User, () => 1, { dispose: failing('stuck') });
    const session = c.openContext('session', { id: 1, idleTimeout: 100 });
    const uses = [
      () => session.get(User),
      () => c.findContext('session', 1),
      () => session.run(() => {}),
      () => session.get(Cart),
    ];
    for (const use of uses) (await clock.tickAsync(99), use());
    await clock.tickAsync(99);
    expect(log).to.eql([]);
    await clock.tickAsync(1);
    expect([log, c.findContext('session', 1), reported().map(String)]).to.eql([
      ['end Cart'],
      undefined,
      ['Error: stuck'],
    ]);
  });

  it('keeps no process alive with its timers', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const before = timers();
    c.openContext('session', { idleTimeout: 60_000 });
    expect(timers()).to.equal(before);
    await c.close();
  });

  it('is provided with a bean once, from a nested context too, and does not release it', async () => {
    const user = { [Symbol.dispose]: failing('released') };
    const session = c.registerSession(User, { provided: true }).openContext('session');
    expect(thrown(() => session.get(User), BeanNotFoundError).message).to.include('context.provide(User, value)');
    session.openContext('request').provide(User, user).provide(User, user);
    thrown(() => session.provide(User, {}), DuplicateBeanError);
    expect(session.get(User)).to.equal(user);
    await session.dispose();
    expect(await session.provide(User, Promise.resolve('bo')).getAsync(User)).to.equal('bo');
  });

  it('is the only one that dispose(key) reaches, while disposeScope reaches all', async () => {
    const sessions = [1, 2, 3].map(() => c.openContext('session'));
    for (const session of sessions) session.get(Cart);
    await c.dispose(Cart);
    await sessions[0].run(() => c.dispose(Cart));
    expect(log).to.have.length(1);
    await c.disposeScope('session');
    expect(log).to.have.length(3);
  });

  it('ends with a reset of its container', async () => {
    const session = c.openContext('session', { id: 1, onEnd: () => log.push('onEnd') });
    session.get(Cart);
    await c.reset();
    expect([log, c.findContext('session', 1)]).to.eql([['end Cart', 'onEnd'], undefined]);
    thrown(() => (c.registerSession(Cart), session.get(Cart)), ContextNotActiveError);
  });

  it('lets a bean capture only its own or an enclosing context', () => {
    const Step = token('Step');
    const list = (...values) => values;
    c.registerScoped('step', Step, list).registerSession(User, { useFactory: list, deps: [Tx] });
    c.registerScoped('request', User, { useFactory: list, deps: [Step], qualifier: 1 });
    c.registerSession(User, { useFactory: list, deps: [proxy(Tx)], qualifier: 2 });
    const step = c.openContext('session').openContext('request').openContext('step');
    for (const qualifier of [undefined, 1]) thrown(() => step.get(User, { qualifier }), ScopeMismatchError);
    expect(step.run(() => c.get(User, { qualifier: 2 })[0].deps)).to.equal(step.get(Tx).deps);
  });

  describe('the default session', () => {
    it('does not exist with storage', () => {
      expect(thrown(() => c.get(Cart), ContextNotActiveError).message).to.include("openContext('session')");
    });

    it('encloses other contexts, until a session is opened and ends it for good', async () => {
      c = makeContainer().registerSession(Cart);
      expect(c.openContext('request').get(Cart)).to.equal(c.get(Cart));
      await c.openContext('session').destroy();
      expect(log).to.eql(['end Cart']);
      thrown(() => c.get(Cart), ContextNotActiveError);
    });
  });

  it('rejects the waiters of a bean that is pending when its context ends', async () => {
    const [gate, dispose] = [deferred(), sinon.spy()];
    const session = c.registerSession(User, () => gate.promise, { dispose }).openContext('session');
    const waiter = rejection(session.getAsync(User), ContextNotActiveError);
    const ending = session.destroy();
    gate.resolve('late');
    await Promise.all([waiter, ending]);
    expect(dispose.args).to.eql([['late']]);
  });
});
