import {
  ANY,
  Container,
  InvalidArgumentError,
  ObservesAsync,
  Observes,
  ReadyTimeoutError,
  Scoped,
  Shutdown,
  Singleton,
  Startup,
  token,
} from 'beanbus';
import { createBus } from 'beanbus/bus';
import { expect } from 'chai';
import sinon from 'sinon';
import {
  deferred,
  failing,
  logging,
  makeContainer,
  makeServerContainer,
  never,
  rejection,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

const [Ping, Pong, User, Job] = ['Ping', 'Pong', 'User', 'Job'].map((name) => token(name));
const KINDS = ['subscribe', 'subscribeAsync'];

describe('a blocking subscriber', () => {
  let c, log;
  const slow = (name) => async () => (await tick(), log.push(name));
  beforeEach(() => ([c, log] = [makeServerContainer(), []]));

  for (const kind of KINDS) {
    const fires = {
      fireWait: [Ping, () => c.events.fireWait(Ping, 1)],
      start: [Startup, () => c.start()],
      close: [Shutdown, () => c.close()],
    };
    for (const [name, [key, fire]] of Object.entries(fires)) {
      it(`of ${kind} settles before later ones start, in ${name}`, async () => {
        c.events[kind](key, slow('migrate'), { blocking: true });
        c.events[kind](key, slow('seed'), { blocking: true });
        c.createChild().events.subscribe(key, () => (log.push('listen'), slow('listening')()));
        await fire();
        expect(log).to.eql(['migrate', 'seed', 'listen', 'listening']);
      });
    }
  }

  it('holds up nobody in a plain fire', () => {
    c.events.subscribe(Ping, never, { blocking: true });
    c.events.subscribe(Ping, () => log.push('next'));
    expect([c.events.fire(Ping, 1), log]).to.eql([2, ['next']]);
  });

  it('is counted with the rest, and its failure stops none of them', async () => {
    c.events.subscribeAsync(Ping, (n) => n || failing('first')(), { blocking: true });
    c.events.subscribe(Ping, (n) => n || failing('second')());
    expect(await c.events.fireWait(Ping, 1)).to.equal(2);
    expect((await rejection(c.events.fireWait(Ping, 0))).errors.map(String)).to.eql(['Error: first', 'Error: second']);
  });

  it('leaves later ones their own firer', async () => {
    c.registerSession(User, { provided: true }).events.subscribe(Ping, tick, { blocking: true });
    c.events.subscribe(Ping, (name) => log.push(`${name}:${c.get(User)}`));
    await Promise.all(
      ['ann', 'bo'].map((name) =>
        c
          .openContext('session')
          .provide(User, name)
          .run(() => c.events.fireWait(Ping, name)),
      ),
    );
    expect(log).to.eql(['ann:ann', 'bo:bo']);
  });

  it('may be the last', async () => {
    c.events.subscribe(Ping, slow('only'), { blocking: true });
    expect([await c.events.fireWait(Ping, 1), log]).to.eql([1, ['only']]);
  });
});

describe('withInfo', () => {
  class Base {}
  class Sub extends Base {}

  for (const kind of KINDS) {
    it(`gives a handler of ${kind} the fired key and qualifier, and others no second argument`, async () => {
      const [{ events }, told, untold, event] = [makeContainer(), sinon.spy(), sinon.spy(), new Sub()];
      events[kind](Base, told, { withInfo: true, qualifier: ANY });
      events[kind](Base, untold, { qualifier: ANY, filter: () => true });
      await events.fireWait(event, { qualifier: 'eu' });
      expect([told.args, untold.args]).to.eql([[[event, { key: Sub, qualifier: 'eu' }]], [[event]]]);
    });
  }

  it('reaches an observer method', () => {
    @Singleton
    class Audit {
      @Observes(Ping, { withInfo: true }) hear(...args) {
        this.args = args;
      }
    }
    const c = makeContainer().register(Audit);
    c.events.fire(Ping, 1);
    expect(c.get(Audit).args).to.eql([1, { key: Ping, qualifier: undefined }]);
  });

  it('is refused for an isolate, which gets only the event', () => {
    thrown(
      () => makeContainer().events.subscribeIsolate(Ping, { attach() {} }, { withInfo: true }),
      InvalidArgumentError,
    );
  });
});

describe('a subscriber with a context', () => {
  let c, log;
  beforeEach(() => {
    log = [];
    c = makeServerContainer()
      .registerSession(User, { provided: true })
      .registerScoped('job', Job, { useClass: logging('job', log) });
  });
  const signIn = (name) => c.openContext('session').provide(User, name);

  it('has a new one for each attempt, which ends after it', async () => {
    const jobs = new Set();
    const handler = async () => (await tick(), log.push('run'), jobs.add(c.get(Job)).size < 2 && failing('no')());
    c.events.subscribeAsync(Ping, handler, { context: 'job', retry: { count: 1 } });
    await c.events.fireWait(Ping, 1);
    expect(log).to.eql(['run', 'end job', 'run', 'end job']);
  });

  it("is inside its own firer's session, though the request has ended", async () => {
    c.events.subscribeAsync(Ping, async (name) => (await tick(), log.push(`${name}:${c.get(User)}`)), {
      context: 'job',
      concurrency: 1,
    });
    for (const name of ['ann', 'bo']) {
      const request = signIn(name).openContext('request');
      request.run(() => c.events.fire(Ping, name));
      void request.destroy();
    }
    await c.events.idle();
    expect(log).to.eql(['ann:ann', 'bo:bo']);
  });

  it('is in no session once that has ended', async () => {
    c.events.subscribeAsync(Ping, () => log.push(c.findContext('session'), c.findContext('job').scope), {
      context: 'job',
    });
    const session = signIn('ann');
    session.run(() => c.events.fire(Ping, 1));
    await Promise.all([session.destroy(), c.events.idle()]);
    expect(log).to.eql([undefined, 'job']);
  });

  it('is not run again because its context failed to end', async () => {
    c.registerScoped('job', Pong, () => log.push('made'), { dispose: failing('stuck') });
    c.events.subscribeAsync(Ping, () => c.get(Pong), { context: 'job', retry: { count: 2 } });
    await c.events.fireWait(Ping, 1);
    expect([log, reported().map(String)]).to.eql([['made'], ['Error: stuck']]);
  });

  it('may be an observer of a bean of that very scope', async () => {
    @Scoped('job')
    class Mailing extends logging('mailing', log) {
      @ObservesAsync(Ping, { context: 'job' }) send(n) {
        log.push(n);
      }
    }
    await c.register(Mailing).events.fireWait(Ping, 1);
    expect(log).to.eql([1, 'end mailing']);
  });

  it('needs storage, an asynchronous kind, and a scope that has contexts', () => {
    const uses = [
      () => makeContainer().events.subscribeAsync(Ping, never, { context: 'job' }),
      () => createBus().events.subscribeAsync(Ping, never, { context: 'job' }),
      () => c.events.subscribe(Ping, never, { context: 'job' }),
      () => c.events.subscribeAsync(Ping, never, { context: 'singleton' }),
    ];
    for (const use of uses) thrown(use, InvalidArgumentError);
  });
});

describe('events.idle', () => {
  it("waits for queued and running deliveries, those that they cause, and a child's", async () => {
    const [c, log] = [makeContainer(), []];
    c.events.subscribeAsync(Ping, async (n) => (await tick(), c.events.fire(Pong, n)), { concurrency: 1 });
    c.createChild().events.subscribe(Pong, async (n) => (await tick(), log.push(n)));
    [1, 2].forEach((n) => c.events.fire(Ping, n));
    await c.events.idle();
    expect(log).to.eql([1, 2]);
  });

  it('is not rejected by a failure, on a bus that stands alone too', async () => {
    const onError = sinon.spy();
    const { events } = createBus({ onError });
    events.subscribeAsync(Ping, failing('no'));
    await (events.fire(Ping, 1), events.idle({ timeout: 1000 }));
    expect(onError.callCount).to.equal(1);
  });

  it('names what it waited for after its timeout', async () => {
    const [{ events }, gate] = [makeContainer(), deferred()];
    events.subscribeAsync(Ping, () => gate.promise);
    events.fire(Ping, 1);
    expect((await rejection(events.idle({ timeout: 0 }), ReadyTimeoutError)).message).to.include('Ping');
    gate.resolve();
  });

  it('times out on handlers that fire at each other for ever', async () => {
    const { events } = makeContainer();
    const subscription = events.subscribeAsync(Ping, () => events.fire(Ping, 1));
    events.fire(Ping, 1);
    await rejection(events.idle({ timeout: 5 }), ReadyTimeoutError);
    subscription.unsubscribe();
  });
});

describe('the default onError', () => {
  afterEach(() => sinon.restore());

  it('names the event and the subscriber of a failed delivery', async () => {
    const [{ events }, printed, error] = [new Container(), sinon.stub(console, 'error'), new Error('no')];
    events.subscribeAsync(
      Ping,
      function sendReceipt() {
        throw error;
      },
      { qualifier: 'eu' },
    );
    await (events.fire(Ping, 1, { qualifier: 'eu' }), events.idle());
    expect(printed.args).to.eql([['beanbus: The subscriber sendReceipt of Ping with qualifier "eu" failed:', error]]);
  });
});
