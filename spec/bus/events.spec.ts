import { getEventListeners } from 'node:events';
import { ANY, LimitExceededError, ReadyTimeoutError, token } from 'beanbus';
import { expect } from 'chai';
import { map, Subscription } from 'rxjs';
import sinon from 'sinon';
import {
  deferred,
  failing,
  isCollected,
  makeContainer,
  never,
  rejection,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

describe('events', () => {
  const [N, Ping] = [token('N'), token('Ping')];
  class Order {}
  class Rush extends Order {}
  let c, events, log;
  beforeEach(() => ([{ events }, log] = [(c = makeContainer()), []]));
  const note = (name) => () => void log.push(name);
  const record = (value) => void log.push(value);

  it('delivers inside fire, and gives the number reached', () => {
    const order = new Order();
    expect(events.fire(order)).to.equal(0);
    for (const key of [Order, N, N, Ping]) expect(events.subscribe(key, record)).to.be.instanceOf(Subscription);
    expect([events.fire(order), events.fire(N, 0), events.fire(Ping)]).to.eql([1, 2, 1]);
    expect(log).to.eql([order, 0, 0, undefined]);
  });

  it('lets a base class hear its subclasses, by priority and then in subscription order', () => {
    events.subscribe(Rush, note('rush 1'));
    events.fire(new Rush());
    events.subscribe(Order, note('order 2'));
    events.subscribe(Rush, note('rush 3'));
    events.subscribe(Order, note('first'), { priority: -1 });
    events.fire(new Rush());
    events.fire(new Order());
    expect(log).to.eql(['rush 1', 'first', 'rush 1', 'order 2', 'rush 3', 'first', 'order 2']);
  });

  it('matches qualifiers exactly, unless the subscriber gives ANY', () => {
    for (const qualifier of [undefined, 'eu', ANY]) events.subscribe(Order, note(qualifier), { qualifier });
    for (const qualifier of [undefined, 'eu', 'us']) events.fire(new Rush(), { qualifier });
    expect(log).to.eql([undefined, ANY, 'eu', ANY, ANY]);
  });

  it('skips a subscriber removed during a delivery, and one added during it', () => {
    events.subscribe(N, () => (second.unsubscribe(), events.subscribe(N, note('added'))));
    const second = events.subscribe(N, note('removed'));
    expect([events.fire(N, 1), log]).to.eql([1, []]);
  });

  it('delivers a nested fire at once', () => {
    events.subscribe(N, (n) => (n === 1 && events.fire(N, 2), log.push(n)));
    events.fire(N, 1);
    expect(log).to.eql([2, 1]);
  });

  it('abandons a whole cascade that is over 100 fires deep, even if handlers catch the error', () => {
    const handler = sinon.spy((n) => n > 0 && events.fire(N, n - 1));
    const subscription = events.subscribe(N, handler);
    expect(events.fire(N, 99)).to.equal(1);
    events.subscribe(N, handler, { onError: record });
    handler.resetHistory();
    thrown(() => events.fire(N, 100), LimitExceededError);
    subscription.unsubscribe();
    expect([handler.callCount, log, events.fire(N, 0)]).to.eql([100, [], 1]);
  });

  it('throws the errors of handlers after all have run, and keeps them subscribed', () => {
    events.subscribe(N, failing('one'));
    events.subscribe(N, record);
    expect(thrown(() => events.fire(N, 1)).message).to.equal('one');
    events.subscribe(N, record, { filter: failing('two') });
    expect(thrown(() => events.fire(N, 2), AggregateError).errors).to.have.length(2);
    expect(log).to.eql([1, 2]);
  });

  for (const kind of ['subscribe', 'subscribeAsync']) {
    describe(kind, () => {
      it('follows filter, registerIf and signal', async () => {
        const controller = new AbortController();
        events[kind](N, record, { filter: (n) => n > 1, signal: controller.signal });
        expect(events[kind](N, record, { registerIf: () => false }).closed).to.equal(true);
        expect(events[kind](N, record, { signal: AbortSignal.abort() }).closed).to.equal(true);
        expect([await events.fireWait(N, 1), await events.fireWait(N, 2)]).to.eql([0, 1]);
        controller.abort();
        expect([await events.fireWait(N, 3), log, getEventListeners(controller.signal, 'abort')]).to.eql([0, [2], []]);
      });

      it('runs once with unsubscribeAfterFire, even if the handler fires again', async () => {
        const subscription = events[kind](N, (n) => (log.push(n), events.fire(N, 2)), { unsubscribeAfterFire: true });
        await Promise.all([events.fireWait(N, 1), events.fireWait(N, 3)]);
        expect([log, subscription.closed]).to.eql([[1], true]);
      });

      it('unsubscribes every match that allows it', () => {
        for (const options of [{}, {}, { allowUnsubscribe: false }, { qualifier: 1 }]) events[kind](N, record, options);
        events[kind](N, note('other'));
        events.unsubscribe(N, record);
        expect([events.fire(N, 1), events.fire(N, 1, { qualifier: 1 })]).to.eql([2, 1]);
      });

      it("gives failures to the subscriber's onError", async () => {
        const onError = (error, event) => log.push([error.message, event]);
        events[kind](N, failing('sync'), { onError });
        events[kind](N, async () => failing('async')(), { onError });
        expect([await events.fireWait(N, 7), log]).to.eql([
          2,
          [
            ['sync', 7],
            ['async', 7],
          ],
        ]);
      });

      it("gives an asynchronous failure to fireWait, or after a plain fire to the container's onError", async () => {
        events[kind](N, async () => failing('late')());
        expect((await rejection(events.fireWait(N, 1))).message).to.equal('late');
        events.fire(N, 1);
        await tick();
        expect(reported().map(String)).to.eql(['Error: late']);
      });

      it('holds close back for accepted deliveries, and for those that they cause', async () => {
        c.registerObject(N, 1, { dispose: note('released') });
        events[kind](N, async (n) => (await tick(), log.push(n), n > 0 && events.fire(N, n - 1)));
        events.fire(N, 2);
        await c.close();
        expect(log).to.eql([2, 1, 0, 'released']);
      });

      it('names a delivery that outlasts closeTimeout', async () => {
        c = makeContainer({ closeTimeout: 1 });
        c.events[kind](N, never);
        c.events.fire(N, 1);
        expect((await rejection(c.close(), ReadyTimeoutError)).message).to.include('A delivery of N');
      });
    });
  }

  describe('a queue', () => {
    it('runs after fire has returned', async () => {
      events.subscribeAsync(N, record);
      log.push(`reached ${events.fire(N, 1)}`);
      await tick();
      expect(log).to.eql(['reached 1', 1]);
    });

    it('limits concurrency and length', async () => {
      const gate = deferred();
      events.subscribeAsync(N, (n) => (log.push(n), gate.promise), { concurrency: 2, maxQueue: 1 });
      for (const n of [1, 2, 3]) events.fire(N, n);
      thrown(() => events.fire(N, 4), LimitExceededError);
      await tick();
      expect(log).to.eql([1, 2]);
      gate.resolve();
      await tick();
      await events.fireWait(N, 5);
      expect(log).to.eql([1, 2, 3, 5]);
    });

    it('retries after the delay, and keeps order with a concurrency of 1', async () => {
      const clock = sinon.useFakeTimers();
      const handler = (n) => (log.push(`${n}@${Date.now()}`), n === 1 && failing('no')());
      events.subscribeAsync(N, handler, { concurrency: 1, retry: { count: 2, delay: 10 } });
      const outcomes = Promise.all([rejection(events.fireWait(N, 1)), events.fireWait(N, 2)]);
      await clock.tickAsync(100);
      await outcomes;
      expect(log).to.eql(['1@0', '1@10', '1@20', '2@20']);
    });

    it('succeeds when a retry does', async () => {
      events.subscribeAsync(N, sinon.stub().onFirstCall().rejects(), { retry: { count: 1 } });
      expect(await events.fireWait(N, 1)).to.equal(1);
    });

    it('drops what waits, and retries no more, when the subscriber leaves', async () => {
      const subscription = events.subscribeAsync(N, failing('no'), { concurrency: 1, retry: { count: 9, delay: 1e6 } });
      const outcomes = Promise.all([rejection(events.fireWait(N, 1)), events.fireWait(N, 2)]);
      await tick();
      subscription.unsubscribe();
      expect((await outcomes).map(String)).to.eql(['Error: no', '0']);
    });

    it('does not let handlers that fire at each other for ever hang close', async () => {
      events.subscribeAsync(N, () => events.fire(N, 1), { onError() {} });
      events.fire(N, 1);
      expect((await rejection(c.close(), AggregateError)).errors[0]).to.be.instanceOf(ReadyTimeoutError);
    });
  });

  it('gives an Observable that completes when the container closes', async () => {
    const doubled = events.observe(N, { qualifier: 1 }).pipe(map((n) => n * 2));
    doubled.subscribe({ next: record, complete: note('complete') });
    events.fire(N, 2, { qualifier: 1 });
    await c.close();
    doubled.subscribe({ complete: note('at once') });
    expect(log).to.eql([4, 'complete', 'at once']);
  });

  it('tells whether there is a subscriber, and lets an isolate stand in for a handler', async () => {
    const isolate = { concurrency: 1, attach: () => ({ run: async (n) => record(n), detach: record }) };
    events.subscribeIsolate(Order, isolate, { filter: () => false });
    events.subscribeIsolate(N, isolate);
    expect([
      events.hasSubscribers(Rush),
      events.hasSubscribers(Order, { qualifier: 1 }),
      await events.fireWait(N, 7),
    ]).to.eql([true, false, 1]);
    events.unsubscribe(N, isolate);
    await c.close();
    expect(log).to.eql([7, 10_000, 0]);
  });

  it('forgets the handler of a subscription that has ended', async () => {
    const subscribeOnce = (handler) => (
      events.subscribe(N, handler, { unsubscribeAfterFire: true }),
      new WeakRef(handler)
    );
    const reference = subscribeOnce(() => {});
    events.fire(N, 1);
    expect(await isCollected(reference)).to.equal(true);
  });

  it('takes a class and a value, orders any priorities, and keeps a filtered subscriber', () => {
    for (const priority of [2, 1, 3])
      events.subscribe(String, note(priority), { priority, filter: (text) => text === 'hi' });
    expect([events.fire(String, 'hi'), events.fire(String, 'hi'), log]).to.eql([3, 3, [1, 2, 3, 1, 2, 3]]);
  });

  it("keeps a context's other subscribers when one leaves, and lets a bean unsubscribe its own", () => {
    const { events: own } = c.registerSession(N, (beans) => [beans]).get(N)[0];
    for (const handler of [record, note('kept')]) own.subscribe(N, handler);
    own.unsubscribe(N, record);
    expect([events.fire(N, 1), log]).to.eql([1, ['kept']]);
  });

  it('lets 100,000 deliveries wait by default', () => {
    const subscription = events.subscribeAsync(N, record, { concurrency: 1 });
    for (let n = 0; n <= 100_000; n++) events.fire(N, n);
    thrown(() => events.fire(N, -1), LimitExceededError);
    subscription.unsubscribe();
  });
});

describe('an event that is fired under its base class', () => {
  it("reaches its own class's subscribers too, once each", async () => {
    class Base {}
    class Placed extends Base {}
    class Other extends Base {}
    const [{ events }, heard] = [makeContainer(), []];
    for (const key of [Base, Placed, Other]) events.subscribe(key, () => heard.push(key.name));
    expect([events.fire(Base, new Placed()), await events.fireWait(Base, new Placed())]).to.eql([2, 2]);
    // These only have the key's shape.
    expect([events.fire(Base, {}), events.fire(Placed, new Other())]).to.eql([1, 2]);
    expect(heard.join()).to.equal('Base,Placed,Base,Placed,Base,Base,Placed');
  });
});
