import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { runInNewContext } from 'node:vm';
import { InvalidArgumentError, token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, isCollected, makeServerContainer, reported, thrown, tick } from '../support/helpers.js';

describe('requestContext, without a server', () => {
  const [User, Tx, Cart] = [token('User'), token('Tx'), token('Cart')];
  const tenant = new AsyncLocalStorage();
  const sessionId = ({ user }) => user;
  let c, warnings, ended;

  function setUp(options) {
    [warnings, ended] = [[], []];
    let count = 0;
    c = makeServerContainer({ onWarning: ({ code }) => warnings.push(code), ...options });
    c.registerScoped('request', User, { provided: true });
    c.registerScoped('request', Tx, () => ++count, { dispose: (tx) => ended.push(tx) });
  }
  beforeEach(() => setUp());
  afterEach(() => c.close());

  /** Passes a request through the steps, as Express does. */
  function send(user, ...steps) {
    const socket = new EventEmitter();
    const request = Object.assign(new EventEmitter(), { socket, user });
    const response = Object.assign(new EventEmitter(), { socket, end() {} });
    const exchange = { request, response, leave: () => response.emit('close') };
    const next = (error) => (error ? (exchange.error = error) : steps.shift()?.(request, response, next));
    next();
    return exchange;
  }
  const step = (work) => (request, response, next) => (work(request, response), next());
  const provide = step(() => c.findContext('request').provide(User, 'provided'));
  const useTx = step(() => c.get(Tx));

  describe('mounted twice', () => {
    function seenAfter(first, second, container = c) {
      let seen;
      send('ann', first, provide, second, () => (seen = [container.isReady(User), c.findContext('session')?.id]));
      return seen;
    }

    for (const [name, options] of Object.entries({
      'no options': undefined,
      'the same session': { sessionId: () => 'ann' },
      'the same limits': { sessionId, maxSessions: 100_000 },
    })) {
      it(`joins the first when it has ${name}`, () => {
        expect(seenAfter(requestContext(c, { sessionId }), requestContext(c, options))).to.eql([true, 'ann']);
        expect(warnings).to.eql([]);
      });
    }

    it('joins between a parent and its child, either way round', () => {
      const child = c.createChild();
      expect(seenAfter(requestContext(c), requestContext(child), child)).to.eql([true, undefined]);
      expect(seenAfter(requestContext(child), requestContext(c))).to.eql([true, undefined]);
    });

    it('ends the one context once', () => {
      const middleware = requestContext(c);
      send('ann', middleware, useTx, middleware, useTx).leave();
      expect(ended).to.eql([1]);
    });

    it('stays in a context that the app entered in between', () => {
      let job;
      const enter = (_, __, next) => c.findContext('request').openContext('job', { id: 7 }).run(next);
      send('ann', requestContext(c), enter, requestContext(c), () => (job = c.findContext('job').id));
      expect(job).to.equal(7);
    });

    it("returns to its own request when it is called in another user's", () => {
      const middleware = requestContext(c, { sessionId });
      let resume, seen;
      send(
        'ann',
        middleware,
        (_, __, next) => (resume = next),
        requestContext(c),
        () => (seen = c.findContext('session').id),
      );
      send('bo', middleware, () => resume());
      expect(seen).to.equal('ann');
    });

    it('never joins the context of another request', () => {
      let seen;
      const inner = () => send('bo', requestContext(c), () => (seen = [c.isReady(User), c.findContext('session')]));
      send('ann', requestContext(c, { sessionId }), provide, inner);
      expect(seen).to.eql([false, undefined]);
    });

    for (const [first, second] of [
      ['ann', 'bo'],
      ['ann', undefined],
      [undefined, 'bo'],
    ]) {
      it(`opens another context, and warns once, when the sessions are ${first} and ${second}`, () => {
        const mounts = [first, second].map((id) => requestContext(c, { sessionId: () => id }));
        expect([seenAfter(...mounts), seenAfter(...mounts)]).to.eql([
          [false, second],
          [false, second],
        ]);
        expect(warnings).to.eql(['REQUEST_CONTEXTS_DIFFER']);
      });
    }

    it('ends both contexts of a request whose sessions differ, the later first', () => {
      send('ann', requestContext(c), useTx, requestContext(c, { sessionId }), useTx).leave();
      expect(ended).to.eql([2, 1]);
    });

    it('fails a request whose sessions differ in a strict container', () => {
      setUp({ strict: true });
      const { error } = send('ann', requestContext(c), requestContext(c, { sessionId }));
      expect(error.code).to.equal('REQUEST_CONTEXTS_DIFFER');
    });

    it('warns of limits that cannot apply', () => {
      expect(seenAfter(requestContext(c, { sessionId }), requestContext(c, { idleTimeout: 5 }))).to.eql([true, 'ann']);
      expect(warnings).to.eql(['REQUEST_CONTEXTS_DIFFER']);
    });

    it('gives unrelated containers a context each, in listeners too', () => {
      const other = makeServerContainer().registerScoped('request', Tx, () => 'other', {
        dispose: (tx) => ended.push(tx),
      });
      const { request, leave } = send('ann', requestContext(c), requestContext(other));
      request.on('data', () => [c.get(Tx), other.get(Tx)]).emit('data');
      leave();
      expect(ended).to.eql(['other', 1]);
    });

    it('opens a new context if the app has ended the first', () => {
      const destroy = step(() => void c.findContext('request').destroy());
      send('ann', requestContext(c), useTx, destroy, requestContext(c), useTx).leave();
      expect(ended).to.eql([1, 2]);
    });

    it('opens and ends a new context if the client left in between', () => {
      const leave = step((_, response) => response.emit('close'));
      send('ann', requestContext(c), useTx, leave, requestContext(c), useTx);
      expect(ended).to.eql([1, 2]);
    });

    for (const waits of [
      [10, 50],
      [50, 0],
      [undefined, 50],
      [50, undefined],
    ]) {
      it(`waits the longer of ${waits[0]} and ${waits[1]} for the handler`, () => {
        const clock = sinon.useFakeTimers();
        send('ann', ...waits.map((waitForHandler) => requestContext(c, { waitForHandler })), useTx).leave();
        clock.tick(49);
        expect(ended).to.eql([]);
        clock.tick(1);
        expect(ended).to.eql([1]);
      });
    }
  });

  describe('when the client leaves first', () => {
    function answerLate(middleware) {
      const { response, leave } = send('ann', middleware, useTx);
      leave();
      response.end();
    }

    it('warns once of handlers that answer afterwards', () => {
      const middleware = requestContext(c);
      answerLate(middleware);
      answerLate(middleware);
      expect(warnings).to.eql(['ENDED_UNDER_HANDLER']);
    });

    it('gives the warning to onError in a strict container', () => {
      setUp({ strict: true });
      answerLate(requestContext(c));
      expect(reported().map(({ code }) => code)).to.eql(['ENDED_UNDER_HANDLER']);
    });

    it('ends the beans at once, with no warning, given waitForHandler: 0', () => {
      answerLate(requestContext(c, { waitForHandler: 0 }));
      expect([ended, warnings]).to.eql([[1], []]);
    });

    it('does not warn of a listener that only tidies up', () => {
      const { request, response, leave } = send('ann', requestContext(c));
      leave();
      request.on('close', () => response.end()).emit('close');
      expect(warnings).to.eql([]);
    });

    it('keeps the beans for the code that follows end()', async () => {
      answerLate(requestContext(c, { waitForHandler: Infinity }));
      expect(ended).to.eql([]);
      await tick();
      expect(ended).to.eql([1]);
    });

    it('ends the beans once if the handler answers after the wait', () => {
      const clock = sinon.useFakeTimers();
      const { response, leave } = send('ann', requestContext(c, { waitForHandler: 5 }), useTx);
      leave();
      clock.tick(5);
      response.end();
      clock.runAll();
      expect([ended, warnings]).to.eql([[1], []]);
    });

    it('refuses a waitForHandler that is no duration', () => {
      thrown(() => requestContext(c, { waitForHandler: true }), InvalidArgumentError);
    });
  });

  describe('with a sessionId that gives a thenable', () => {
    it('awaits a promise of another realm', async () => {
      let seen;
      const foreign = requestContext(c, { sessionId: runInNewContext('async () => "ann"') });
      send('ann', foreign, () => (seen = c.findContext('session').id));
      await tick();
      expect(seen).to.equal('ann');
    });

    it('passes on its failure', async () => {
      const exchange = send('ann', requestContext(c, { sessionId: () => ({ then: failing('no') }) }));
      await tick();
      expect(exchange.error.message).to.equal('no');
    });

    it("goes on in each request's own AsyncLocalStorage, whoever calls back", async () => {
      const [batch, seen] = [[], []];
      const middleware = requestContext(c, { sessionId: ({ user }) => ({ then: (go) => batch.push(() => go(user)) }) });
      const record = () => seen.push(`${tenant.getStore()} ${c.findContext('session').id}`);
      for (const user of ['ann', 'bo']) tenant.run(user, () => send(user, middleware, record));
      await tick();
      tenant.run('ann', () => batch.forEach((call) => call()));
      await tick();
      expect(seen).to.eql(['ann ann', 'bo bo']);
    });
  });

  describe("and the app's own AsyncLocalStorage", () => {
    let seen;
    const useCart = step(() => c.get(Cart));
    beforeEach(() => {
      seen = [];
      c.registerSession(Cart, () => ({}), { dispose: () => seen.push([tenant.getStore(), c.findContext('request')]) });
    });

    it('evicts a session as nobody', () => {
      const middleware = requestContext(c, { sessionId, maxSessions: 1 });
      for (const user of ['ann', 'bo']) tenant.run(user, () => send(user, middleware, useCart).leave());
      expect(seen).to.eql([[undefined, undefined]]);
    });

    it("ends a request's beans as its own user, whoever closes the connection", () => {
      c.addInterceptor(Tx, [{ aroundDestroy: () => void seen.push(tenant.getStore()) }]);
      const { leave } = tenant.run('ann', () => send('ann', requestContext(c), useTx));
      tenant.run('bo', leave);
      expect(seen).to.eql(['ann']);
    });

    it('keeps nothing of a request in its idle session or its connection', async () => {
      const middleware = requestContext(c, { sessionId });
      const visit = (store) => {
        const { request, leave } = tenant.run(store, () => send('ann', middleware));
        leave();
        return [new WeakRef(store), request.socket];
      };
      const [reference, socket] = visit({});
      expect([await isCollected(reference), socket.listenerCount('close')]).to.eql([true, 1]);
    });
  });
});
