import { AsyncLocalStorage } from 'node:async_hooks';
import { defineModule, InvalidArgumentError, Observes, Singleton, Startup, token } from 'beanbus';
import { expect } from 'chai';
import { failing, makeServerContainer, rejection, reported, thrown, tick } from '../support/helpers.js';

describe('an event interceptor', () => {
  const [Ping, User, Spy] = ['Ping', 'User', 'Spy'].map((name) => token(name));
  let c, events, log;
  beforeEach(() => ([{ events }, log] = [(c = makeServerContainer()), []]));
  const noting = (name) => ({
    aroundFire: ({ proceed }) => (log.push(`${name} fire`), proceed()),
    aroundDeliver: ({ proceed }) => (log.push(`${name} deliver`), proceed()),
  });

  it('runs around each fire and delivery, the first added outermost, until it is unsubscribed', async () => {
    const [first] = ['a', 'b'].map((name) => events.intercept(noting(name)));
    events.subscribe(Ping, (...args) => log.push(args));
    expect(events.fire(Ping, 1)).to.equal(1);
    first.unsubscribe();
    expect(await events.fireWait(Ping, 2)).to.equal(1);
    expect(log).to.eql(['a fire', 'b fire', 'a deliver', 'b deliver', [1], 'b fire', 'b deliver', [2]]);
  });

  it('is told the event, the subscriber and the attempt', async () => {
    @Singleton
    class Audit {
      @Observes(Ping, { qualifier: 'eu' }) hear() {}
    }
    const tell = ({ proceed, ...details }) => (log.push(details), proceed());
    c.register(Audit).events.intercept({ aroundFire: tell, aroundDeliver: tell });
    events.subscribeAsync(
      Ping,
      function flaky() {
        return log.length < 4 && failing('no')();
      },
      { qualifier: 'eu', retry: { count: 1 } },
    );
    await events.fireWait(Ping, 7, { qualifier: 'eu' });
    const fired = { key: Ping, qualifier: 'eu', event: 7 };
    const delivered = (subscriber, attempt) => ({ ...fired, subscriber, attempt });
    expect(log).to.eql([fired, delivered('Audit.hear', 1), delivered('flaky', 1), delivered('flaky', 2)]);
  });

  it("sees a child's events, Startup, and an event that nobody hears", async () => {
    events.intercept({ aroundFire: ({ key, proceed }) => (log.push(key), proceed()) });
    c.createChild().events.fire(Ping, 1);
    await c.start();
    expect(log).to.eql([Ping, Startup]);
  });

  it('may skip a fire or a delivery', async () => {
    events.intercept({
      aroundFire: ({ event, proceed }) => event > 0 && proceed(),
      aroundDeliver: ({ event, proceed }) => event > 1 && proceed(),
    });
    events.subscribe(Ping, (n) => log.push(n));
    expect([
      events.fire(Ping, 0),
      await events.fireWait(Ping, 0),
      events.fire(Ping, 1),
      events.fire(Ping, 2),
      log,
    ]).to.eql([0, 0, 1, 1, [2]]);
  });

  it('is waited for by fireWait, and may take its failure', async () => {
    events.intercept({
      aroundFire: async ({ proceed }) => (await tick(), proceed().catch(({ message }) => log.push(message))),
    });
    events.subscribeAsync(Ping, failing('no'));
    expect([await events.fireWait(Ping, 1), log]).to.eql([1, ['no']]);
  });

  it('loses no failure by returning nothing', async () => {
    events.intercept({ aroundFire: ({ proceed }) => void proceed() });
    events.subscribe(Ping, failing('no'));
    await rejection(events.fireWait(Ping, 1));
    thrown(() => events.fire(Ping, 1));
  });

  it('has its own failure thrown, or reported if that comes late', async () => {
    events.intercept({ aroundFire: ({ event }) => (event ? failing('now')() : tick().then(failing('late'))) });
    expect([thrown(() => events.fire(Ping, 1)).message, (await rejection(events.fireWait(Ping, 1))).message]).to.eql([
      'now',
      'now',
    ]);
    await (events.fire(Ping, 0), events.idle());
    expect(reported().map(String)).to.eql(['Error: late']);
  });

  it("keeps each user's context and storage, though it proceeds from another's call", async () => {
    const [tenants, held] = [new AsyncLocalStorage(), []];
    c.registerSession(User, { provided: true });
    const [ann, bo] = ['ann', 'bo'].map((name) => c.openContext('session').provide(User, name));
    events.intercept({
      aroundFire: ({ proceed }) => held.push(proceed),
      aroundDeliver: ({ proceed }) => tenants.run(c.get(User), proceed),
    });
    events.subscribeAsync(Ping, (name) => log.push(`${name}:${c.get(User)}:${tenants.getStore()}`), { concurrency: 1 });
    ann.run(() => events.fire(Ping, 'ann'));
    bo.run(() => (events.fire(Ping, 'bo'), held.forEach((proceed) => proceed())));
    await events.idle();
    expect(log).to.eql(['ann:ann:ann', 'bo:bo:bo']);
  });

  it("of a scoped bean sees only its own user's events, and ends with it", async () => {
    c.registerSession(Spy, (beans) =>
      beans.events.intercept({ aroundFire: ({ key, event, proceed }) => (key === Ping && log.push(event), proceed()) }),
    );
    const [ann, bo] = [0, 1].map(() => c.openContext('session'));
    const subscription = ann.get(Spy);
    [ann, bo].forEach((session, i) => session.run(() => events.fire(Ping, i)));
    await ann.destroy();
    expect([log, subscription.closed]).to.eql([[0], true]);
  });

  it('goes with its module', async () => {
    const module = defineModule({ name: 'audit', register: (m) => m.events.intercept(noting('a')) });
    await c.load(module).then(() => c.unload(module));
    events.fire(Ping, 1);
    expect(log).to.eql([]);
  });

  it('is refused with a misspelt hook', () => {
    expect(thrown(() => events.intercept({ aroundFired() {} }), InvalidArgumentError).message).to.include(
      '"aroundFire"?',
    );
  });
});
