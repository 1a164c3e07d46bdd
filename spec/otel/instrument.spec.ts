import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import * as conventions from '@opentelemetry/semantic-conventions/incubating';
import { defineModule, InvalidArgumentError, Startup, token } from 'beanbus';
import { instrument } from 'beanbus/otel';
import { inTransaction, registerTransactions } from 'beanbus/transactions';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, failing, makeServerContainer, rejection, reported, thrown, tick } from '../support/helpers.js';
import { inSpan, startTelemetry } from '../support/telemetry.js';

const [Placed, Db, Pool, Cache] = ['Placed', 'Db', 'Pool', 'Cache'].map((name) => token(name));

class Orders {
  run(work) {
    return work();
  }
}

describe('instrument', () => {
  let otel, c, tracing;

  beforeEach(() => {
    otel = startTelemetry();
    c = makeServerContainer({ name: 'shop' });
    tracing = instrument(c, { where: (bean) => bean.key === Orders });
    c.registerApplication(Orders);
  });
  afterEach(() => otel.stop());

  const run = (work) => c.get(Orders).run(work);
  const values = async (name) => (await otel.points(name)).map(({ value }) => value);
  const failures = () => otel.spans().map(({ attributes }) => attributes['error.type']);

  describe('methods', () => {
    it('keeps a synchronous method synchronous', () => {
      expect(run(() => 7)).to.equal(7);
      expect(otel.paths()).to.eql(['Orders.run']);
    });

    it('ends the span when the promise settles, and is the parent of what the method does', async () => {
      const result = run(async () => (await tick(), inSpan('query', () => 7)));
      expect(otel.spans()).to.eql([]);
      expect(await result).to.equal(7);
      expect(otel.paths()).to.eql(['Orders.run > query', 'Orders.run']);
    });

    it('records a throw and a rejection, and passes them on', async () => {
      const error = new RangeError();
      expect(await rejection(run(() => Promise.reject(error)))).to.equal(error);
      thrown(() => run(failing('no')));
      await run(() => Promise.reject('text')).catch(() => {});
      expect(failures()).to.eql(['RangeError', 'Error', '_OTHER']);
      for (const { status } of otel.spans()) expect(status.code).to.equal(SpanStatusCode.ERROR);
    });

    it('starts no lazy query, and keeps the members of a promise', async () => {
      const then = sinon.spy();
      class Query extends Promise {}
      Query.prototype.then = then;
      const results = [{ then }, new Query(() => {}), Object.assign(Promise.resolve(), { cancel() {} })];
      for (const result of results) expect(run(() => result)).to.equal(result);
      await tick();
      expect(then.called).to.equal(false);
      expect(otel.spans()).to.have.length(3);
    });

    it('traces no bean by default', () => {
      tracing.unsubscribe();
      instrument(c);
      run(() => {});
      expect(otel.spans()).to.eql([]);
    });
  });

  describe('constructions', () => {
    it('makes one span however often it waits, and none for a synchronous one', async () => {
      c.registerApplication(Db, { useFactory: async () => ({}), postConstruct: tick });
      await inSpan('request', () => Promise.all([c.getAsync(Db), c.getAsync(Db), c.getAsync(Orders)]));
      expect(otel.paths()).to.eql(['request > construct Db', 'request']);
    });

    it("puts an application bean's deps in the trace of whoever asked", async () => {
      c.registerDependent(Cache, { useFactory: async () => ({}) });
      c.registerApplication(Pool, { useFactory: async () => ({}) });
      c.registerApplication(Db, { deps: [Pool, Cache], useFactory: () => ({}) });
      await inSpan('request', () => c.getAsync(Db));
      expect(otel.paths()).to.include.members(['Pool', 'Cache', 'Db'].map((name) => `request > construct ${name}`));
    });

    it('nests one that a later step begins', async () => {
      c.registerApplication(Pool, { useFactory: async () => ({}) });
      c.registerApplication(Db, { useFactory: async () => ({}), postConstruct: () => c.getAsync(Pool) });
      await inSpan('request', () => c.getAsync(Db));
      expect(otel.paths()).to.include('request > construct Db > construct Pool');
    });

    it("leaves the asker's trace out of an application bean", async () => {
      const seen = [];
      const look = async () => seen.push(trace.getActiveSpan());
      c.registerApplication(Db, { useFactory: look, postConstruct: look });
      await inSpan('request', () => c.getAsync(Db));
      expect(seen).to.eql([undefined, undefined]);
    });

    it('records what a factory or a later step threw', async () => {
      c.registerApplication(Db, { useFactory: () => Promise.reject(new RangeError()) });
      c.registerApplication(Pool, { useFactory: async () => ({}), postConstruct: failing('no') });
      await rejection(c.getAsync(Db));
      await rejection(c.getAsync(Pool));
      expect(failures()).to.eql(['RangeError', 'Error']);
    });

    it('ends the span of one that was destroyed meanwhile', async () => {
      c.registerApplication(Db, { useFactory: tick });
      await Promise.all([rejection(c.getAsync(Db)), c.destroy(Db)]);
      await tick();
      expect(otel.paths()).to.eql(['construct Db']);
    });
  });

  describe('events', () => {
    it('keeps a fire synchronous, with a span for each delivery', () => {
      c.events.subscribe(Placed, function mail() {});
      expect(c.events.fire(Placed, 1)).to.equal(1);
      expect(otel.paths()).to.eql(['send Placed > process Placed', 'send Placed']);
      expect(otel.spans().map(({ kind }) => kind)).to.eql([SpanKind.CONSUMER, SpanKind.PRODUCER]);
    });

    it('gives the result and the failure of fireWait', async () => {
      c.events.subscribeAsync(Placed, (fails) => fails && Promise.reject(new RangeError()));
      expect(await c.events.fireWait(Placed, false)).to.equal(1);
      await rejection(c.events.fireWait(Placed, true), RangeError);
      expect(failures()).to.eql([undefined, undefined, 'RangeError', 'RangeError']);
    });

    it('keeps two users apart through one queue and its retries', async () => {
      const tried = new Set();
      const mail = (user) => inSpan(`mail ${user}`, () => tried.has(user) || (tried.add(user), failing('no')()));
      c.events.subscribeAsync(Placed, mail, { concurrency: 1, retry: { count: 1 }, context: 'job' });
      await Promise.all(['ann', 'bob'].map((user) => inSpan(user, () => c.events.fire(Placed, user))));
      await c.events.idle();
      expect(otel.paths().filter((path) => path.includes('mail'))).to.eql(
        ['ann', 'ann', 'bob', 'bob'].map((user) => `${user} > send Placed > process Placed > mail ${user}`),
      );
      expect(otel.spans().flatMap(({ attributes }) => attributes['beanbus.delivery.attempt'] ?? [])).to.eql([
        1, 2, 1, 2,
      ]);
    });

    it('puts a held delivery under its fire', async () => {
      c.registerObject(Pool, {});
      registerTransactions(c, Db, { source: Pool, begin: (_, work) => work({}) });
      c.events.subscribeAsync(Placed, () => {}, { during: 'afterCommit' });
      await inSpan('request', () => inTransaction(c, Db, () => run(() => c.events.fire(Placed, 1))));
      await c.events.idle();
      expect(otel.paths()).to.include('request > Orders.run > send Placed > process Placed');
    });

    it('keeps what begins at startup out of one endless trace', async () => {
      c.events.subscribe(Startup, () => inSpan('server', () => {}));
      await c.start();
      expect(otel.paths()).to.have.members(['server', 'process Startup']);
    });

    it('makes no span for a context', async () => {
      await c.openContext('request').destroy();
      expect(otel.spans()).to.eql([]);
    });
  });

  describe('metrics', () => {
    it('counts and times deliveries, with failures apart', async () => {
      c.events.subscribeAsync(Placed, (fails) => fails && failing('no')());
      for (const fails of [false, false, true]) c.events.fire(Placed, fails);
      await c.events.idle();
      expect(reported()).to.have.length(1);
      const counts = await otel.points('messaging.client.consumed.messages');
      expect(counts.map(({ attributes, value }) => [attributes['error.type'], value])).to.have.deep.members([
        [undefined, 2],
        ['Error', 1],
      ]);
      expect((await values('messaging.process.duration')).map(({ count }) => count)).to.have.members([2, 1]);
      expect(await values('messaging.client.sent.messages')).to.eql([3]);
    });

    it('counts the deliveries that wait for their turn', async () => {
      const gate = deferred();
      c.events.subscribe(Placed, () => {});
      c.events.subscribeAsync(Placed, () => gate.promise, { concurrency: 1 });
      const fired = [1, 2, 3].map((n) => c.events.fireWait(Placed, n));
      expect(await values('beanbus.delivery.queued')).to.eql([2]);
      gate.resolve();
      await Promise.all(fired);
      expect(await values('beanbus.delivery.queued')).to.eql([0]);
    });

    it('counts open contexts by scope', async () => {
      const session = c.openContext('session');
      session.openContext('request');
      session.openContext('request');
      const open = async () =>
        Object.fromEntries(
          (await otel.points('beanbus.context.open')).map((it) => [it.attributes['beanbus.scope'], it.value]),
        );
      expect(await open()).to.eql({ session: 1, request: 2 });
      await session.destroy();
      expect(await open()).to.eql({ session: 0, request: 0 });
    });
  });

  describe('what is recorded', () => {
    let spans, metrics;

    beforeEach(async () => {
      const qualifier = 'secret';
      c.registerSession(Db, { qualifier, useFactory: () => Promise.reject(new Error('secret')) });
      c.events.subscribeAsync(Placed, (event) => run(failing(event), event), { qualifier });
      await c.openContext('session', { id: 'secret' }).run(async () => {
        await rejection(c.getAsync(Db, { qualifier }));
        await rejection(c.events.fireWait(Placed, 'secret', { qualifier }));
      });
      spans = otel
        .spans()
        .map(({ name, attributes, status, events, links }) => ({ name, attributes, status, events, links }));
      metrics = await otel.collect();
    });

    it('has no payload, qualifier, session id or error message', () => {
      expect([spans.length, metrics.length]).to.eql([4, 6]);
      expect(JSON.stringify([spans, metrics])).not.to.include('secret');
    });

    it('has only names from the semantic conventions, and its own', () => {
      const known = (prefix) =>
        Object.entries(conventions).flatMap(([name, value]) => (name.startsWith(prefix) ? [value] : []));
      const standard = (names) => names.filter((name) => !name.startsWith('beanbus.'));
      const all = [...spans, ...metrics.flatMap(({ dataPoints }) => dataPoints)].map(({ attributes }) => attributes);
      expect(known('ATTR_')).to.include.members(standard(all.flatMap(Object.keys)));
      expect(known('METRIC_')).to.include.members(standard(metrics.map(({ descriptor }) => descriptor.name)));
      expect(known('MESSAGING_OPERATION_TYPE_')).to.include.members(
        all.flatMap((it) => it['messaging.operation.type'] ?? []),
      );
    });
  });

  describe('ending', () => {
    it('removes everything when unsubscribed', async () => {
      const held = c.get(Orders);
      c.registerApplication(Db, { useFactory: tick });
      c.events.subscribeAsync(Placed, () => {});
      tracing.unsubscribe();
      c.openContext('request');
      held.run(() => run(() => {}));
      await Promise.all([c.getAsync(Db), c.events.fireWait(Placed, 1)]);
      expect([otel.spans(), await otel.collect()]).to.eql([[], []]);
    });

    it('ends with the container', async () => {
      await c.close();
      expect(tracing.closed).to.equal(true);
    });

    it('ends with the module that called it', async () => {
      tracing.unsubscribe();
      const module = defineModule({ name: 'tracing', register: (own) => void instrument(own, { where: () => true }) });
      await c.load(module);
      run(() => {});
      await c.unload(module);
      run(() => {});
      expect(otel.paths()).to.eql(['Orders.run']);
    });
  });

  it('refuses a second call, which would double every span', () => {
    expect(thrown(() => instrument(c), InvalidArgumentError).message).to.include('instrumented already');
  });

  it('checks its arguments', () => {
    tracing.unsubscribe();
    thrown(() => instrument({}), InvalidArgumentError);
    thrown(() => instrument(c, { where: true }), InvalidArgumentError);
  });
});
