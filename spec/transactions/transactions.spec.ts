import { AsyncLocalStorage } from 'node:async_hooks';
import {
  ApplicationScoped,
  ContextEnding,
  ContextNotActiveError,
  defineModule,
  Events,
  Intercepted,
  InvalidArgumentError,
  Observes,
  ObservesAsync,
  ReadyTimeoutError,
  Scoped,
  token,
  validate,
} from 'beanbus';
import { inTransaction, registerTransactions, RollbackError, transactional } from 'beanbus/transactions';
import { expect } from 'chai';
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

const [Db, Pool, Other, Placed, User, Unit] = ['Db', 'Pool', 'Other', 'Placed', 'User', 'Unit'].map((name) =>
  token(name),
);

describe('transactions', () => {
  let c, db, log, count;

  /** Notes what a database would be told. */
  async function begin(_, work) {
    const name = `tx${++count}`;
    await tick();
    try {
      await work({ query: () => name });
      log.push(`commit ${name}`);
    } catch (error) {
      log.push(`rollback ${name}`);
      throw error;
    }
  }
  const tx = (work, options) => inTransaction(c, Db, work, options);
  const use = (options) => (
    registerTransactions(c, Other, { source: Pool, begin, ...options }),
    (work, given) => inTransaction(c, Other, work, given)
  );

  beforeEach(() => {
    [c, log, count] = [makeServerContainer(), [], 0];
    c.registerObject(Pool, { query: () => 'pool', [Symbol.dispose]: () => log.push('pool ended') });
    registerTransactions(c, Db, { source: Pool, begin });
    db = c.get(Db);
  });

  it("reach their own client, and the source outside, which is not the stand-in's to end", async () => {
    const { query } = db;
    const work = async () => (await tick(), [db.query(), query()]);
    expect(await Promise.all([tx(work), work(), tx(work)])).to.eql([
      ['tx1', 'tx1'],
      ['pool', 'pool'],
      ['tx2', 'tx2'],
    ]);
    await c.close();
    expect(log).to.eql(['commit tx1', 'commit tx2']);
  });

  it('roll back on a failure, and reject with it', async () => {
    expect([(await rejection(tx(failing('no')))).message, log]).to.eql(['no', ['rollback tx1']]);
  });

  it('join, begin anew, or insist, by propagation', async () => {
    const inner = (propagation) => tx(() => db.query(), { propagation });
    expect(await tx(async () => [await inner(), await inner('mandatory'), await inner('new'), db.query()])).to.eql([
      'tx1',
      'tx1',
      'tx2',
      'tx1',
    ]);
    await rejection(inner('mandatory'), ContextNotActiveError);
  });

  it('roll back when a joined failure is swallowed, and say why, but not for a new one', async () => {
    const swallowing = (propagation) => tx(() => tx(failing('no stock'), { propagation }).catch(() => 'fine'));
    const { message, cause, code, name } = await rejection(swallowing('required'), RollbackError);
    expect([code, name, cause.message]).to.eql(['ROLLED_BACK', 'RollbackError', 'no stock']);
    expect(message).to.include('joined it failed: no stock');
    expect([await swallowing('new'), log]).to.eql(['fine', ['rollback tx1', 'rollback tx3', 'commit tx2']]);
  });

  it('do not commit half of a joined call that nobody awaited', async () => {
    let late;
    await rejection(
      tx(() => void (late = tx(() => tick().then(() => db.query())))),
      RollbackError,
    );
    await rejection(late, ContextNotActiveError);
  });

  it('give work that outlives them an error, and never the pool', async () => {
    const gate = deferred();
    c.events.subscribe(Placed, failing('heard'), { during: 'afterCommit' });
    const uses = [() => db.query(), () => tx(() => 1), () => c.events.fire(Placed, 1), () => use()(() => db.query())];
    const [own, ...lates] = await tx(() =>
      [() => tx(() => db.query(), { propagation: 'new' }), ...uses].map((each) => gate.promise.then(each)),
    );
    gate.resolve();
    await Promise.all(lates.map((late) => rejection(late, ContextNotActiveError)));
    expect(await own).to.equal('tx2');
  });

  it('of two databases are apart', async () => {
    const other = use();
    const seen = () => [db.query(), c.get(Other).query()];
    expect(await tx(async () => [seen(), await other(() => tx(seen))])).to.eql([
      ['tx1', 'pool'],
      ['tx1', 'tx2'],
    ]);
  });

  it("are each a context, inside their caller's", async () => {
    c.registerSession(User, { provided: true }).registerScoped('transaction', Unit, {
      useClass: logging('unit', log),
      deps: [User],
    });
    const as = (name) =>
      c
        .openContext('session')
        .provide(User, name)
        .run(() => tx(() => c.get(Unit).deps[0]));
    expect(await Promise.all([as('ann'), as('bo')])).to.eql(['ann', 'bo']);
    expect(log).to.eql(['commit tx1', 'end unit', 'commit tx2', 'end unit']);
  });

  it('reach into a context that is opened on theirs, and no other', async () => {
    const within = (opener) => opener.openContext('job').run(() => db.query());
    expect(await tx(() => [within(c.findContext('transaction')), within(c)])).to.eql(['tx1', 'pool']);
  });

  it('roll back if the context around them ends first', async () => {
    const request = c.openContext('request');
    await rejection(
      request.run(() => tx(() => request.destroy())),
      RollbackError,
    );
    expect(log).to.eql(['rollback tx1']);
  });

  it('can begin as a context ends, and after it has', async () => {
    c.registerSession(User, { provided: true });
    c.events.subscribe(ContextEnding, () => tx(() => log.push(c.get(User))), { qualifier: 'session' });
    const session = c.openContext('session').provide(User, 'ann');
    await session.run(() => session.destroy().then(() => tx(() => log.push(c.findContext('session')))));
    expect(log).to.eql(['ann', 'commit tx1', undefined, 'commit tx2']);
  });

  it("run as their own caller, though the pool calls back from another's", async () => {
    const [tenants, waiting] = [new AsyncLocalStorage(), []];
    const queued = use({ begin: (pool, work) => new Promise((resolve) => waiting.push(() => resolve(work(pool)))) });
    c.registerSession(User, { provided: true });
    const as = (name, work) => tenants.run(name, () => c.openContext('session').provide(User, name).run(work));
    const seen = as('ann', () => queued(() => [c.get(User), tenants.getStore()]));
    as('bo', waiting[0]);
    expect(await seen).to.eql(['ann', 'ann']);
  });

  describe('hold an event', () => {
    const PHASES = ['beforeCommit', 'afterCommit', 'afterRollback', 'afterCompletion'];
    const hear = (...phases) =>
      phases.forEach((during) =>
        c.events.subscribe(Placed, (n) => log.push(`${during} ${n} on ${db.query()}`), { during }),
      );

    it('until its phase, in firing order, which fireWait does not wait for', async () => {
      hear(...PHASES);
      await tx(async () => (await c.events.fireWait(Placed, 1), c.events.fire(Placed, 2), log.push('done')));
      expect(log).to.eql([
        'done',
        'beforeCommit 1 on tx1',
        'beforeCommit 2 on tx1',
        'commit tx1',
        ...[1, 2].flatMap((n) => [`afterCommit ${n} on pool`, `afterCompletion ${n} on pool`]),
      ]);
    });

    it('for afterRollback after a failure, that of the commit included', async () => {
      hear('afterCommit', 'afterRollback', 'afterCompletion');
      const uncommittable = use({ begin: (pool, work) => work(pool).then(failing('commit failed')) });
      await rejection(tx(() => (c.events.fire(Placed, 1), failing('no')())));
      await rejection(uncommittable(() => c.events.fire(Placed, 2)));
      expect(log).to.eql([
        'rollback tx1',
        ...[1, 2].flatMap((n) => [`afterRollback ${n} on pool`, `afterCompletion ${n} on pool`]),
      ]);
    });

    it('not at all outside one, where afterRollback hears nothing', () => {
      hear(...PHASES);
      expect([c.events.fire(Placed, 1), log.map((line) => line.split(' ')[0])]).to.eql([
        3,
        ['beforeCommit', 'afterCommit', 'afterCompletion'],
      ]);
    });

    it('whose beforeCommit failure rolls back, and whose later one goes to onError', async () => {
      c.events.subscribe(Placed, async (n) => (await tick(), n === 1 && failing('veto')()), { during: 'beforeCommit' });
      c.events.subscribe(Placed, failing('late'), { during: 'afterCommit' });
      expect((await rejection(tx(() => c.events.fire(Placed, 1)))).message).to.equal('veto');
      expect(await tx(() => c.events.fire(Placed, 2))).to.equal(2);
      expect([log, reported().map(String)]).to.eql([['rollback tx1', 'commit tx2'], ['Error: late']]);
    });

    it('that a beforeCommit handler fires, but not for ever', async () => {
      hear('afterCommit');
      c.events.subscribe(Placed, (n) => n !== 0 && c.events.fire(Placed, n - 1), { during: 'beforeCommit' });
      await tx(() => c.events.fire(Placed, 1));
      await rejection(
        tx(() => c.events.fire(Placed, -1)),
        RollbackError,
      );
      expect(log).to.eql(['commit tx1', 'afterCommit 1 on pool', 'afterCommit 0 on pool', 'rollback tx2']);
    });

    it('for the attempt that commits, if begin retries', async () => {
      hear('afterCommit', 'afterRollback');
      let attempts = 0;
      await use({ begin: (pool, work) => work(pool).catch(() => work(pool)) })(
        () => (c.events.fire(Placed, ++attempts), attempts === 1 && failing('conflict')()),
      );
      expect(log).to.eql(['afterRollback 1 on pool', 'afterCommit 2 on pool']);
    });

    it("for an observer of its firer's session, once if it asks so", async () => {
      @Scoped('session')
      class Inbox {
        heard = [];
        @Observes(Placed, { during: 'afterCommit' }) hear(n) {
          this.heard.push(n);
        }
      }
      c.register(Inbox).events.subscribe(Placed, (n) => log.push(n), {
        during: 'afterCommit',
        unsubscribeAfterFire: true,
      });
      const sessions = [0, 1].map(() => c.openContext('session'));
      await Promise.all(sessions.map((session, i) => session.run(() => tx(() => c.events.fire(Placed, i)))));
      expect([sessions.map((session) => session.get(Inbox).heard), log]).to.eql([
        [[0], [1]],
        ['commit tx1', 0, 'commit tx2'],
      ]);
    });

    it('for beforeCommit or refuse it, however close to the end it is fired', async () => {
      const [heard, refused] = [[], []];
      c.events.subscribe(Placed, (n) => heard.push(n), { during: 'beforeCommit' });
      const fireAfter = async (turns) => {
        for (let turn = 0; turn < turns; turn++) await Promise.resolve();
        c.events.fire(Placed, turns);
      };
      const all = [0, 1, 2, 3, 4, 5];
      for (const turns of all) await tx(() => void fireAfter(turns).catch(() => refused.push(turns)));
      expect([...heard, ...refused]).to.eql(all);
    });

    it('for a handler that takes no part in the transaction around the one that ended', async () => {
      const handler = () => tx(() => tick().then(() => log.push(`handled on ${db.query()}`)));
      c.events.subscribe(Placed, handler, { during: 'afterCommit' });
      await tx(() => tx(() => c.events.fire(Placed, 1), { propagation: 'new' }));
      await c.events.idle();
      expect(log).to.eql(['commit tx2', 'commit tx1', 'handled on tx3', 'commit tx3']);
    });

    it("that another session's bean fires, for the subscribers of that session", async () => {
      c.registerSession(User, { provided: true }).registerSession(Unit, {
        useFactory: (events) => ({ events }),
        deps: [Events],
      });
      for (const during of [undefined, ...PHASES])
        c.events.subscribe(Placed, () => log.push(`${during} as ${c.get(User)} on ${db.query()}`), { during });
      const [ann, bo] = ['ann', 'bo'].map((name) => c.openContext('session').provide(User, name));
      await rejection(ann.run(() => tx(() => (bo.get(Unit).events.fire(Placed, 1), failing('no')()))));
      await ann.run(() => tx(() => bo.get(Unit).events.fire(Placed, 2)));
      expect(log).to.eql([
        'undefined as bo on tx1',
        'rollback tx1',
        'afterRollback as bo on pool',
        'afterCompletion as bo on pool',
        'undefined as bo on tx2',
        'beforeCommit as bo on tx2',
        'commit tx2',
        'afterCommit as bo on pool',
        'afterCompletion as bo on pool',
      ]);
    });

    it("for a session's observer, though the request ends during the commit", async () => {
      @Scoped('session')
      class Inbox {
        @Observes(Placed, { during: 'afterCommit' }) hear(n) {
          log.push(n);
        }
      }
      const request = c.register(Inbox).openContext('session').openContext('request');
      const slow = use({ begin: (pool, work) => work(pool).then(() => request.destroy()) });
      await request.run(() => slow(() => c.events.fire(Placed, 1)));
      expect(log).to.eql([1]);
    });

    it('through the unload of its module, whose source ends after the commit', async () => {
      const orders = defineModule({
        name: 'orders',
        register(module) {
          module.registerApplication(Unit, { useClass: logging('source', log) });
          registerTransactions(module, Other, { source: Unit, begin });
          module.events.subscribeAsync(Placed, () => log.push('sent'), { during: 'afterCommit' });
        },
      });
      await c.load(orders);
      const running = inTransaction(c, Other, () => tick().then(() => c.events.fire(Placed, 1)));
      await Promise.all([c.unload(orders), running]);
      expect(log).to.eql(['commit tx1', 'sent', 'end source']);
    });

    it('for no asynchronous observer that lives in the transaction, which would never hear', () => {
      @Scoped('transaction')
      class Deaf {
        @ObservesAsync(Placed, { during: 'beforeCommit' }) hear() {}
      }
      thrown(() => c.register(Deaf), InvalidArgumentError);
    });

    it('through a close that begins before the commit', async () => {
      c.events.subscribeAsync(Placed, () => tick().then(() => log.push('sent')), { during: 'afterCommit' });
      const running = tx(() => tick().then(() => c.events.fire(Placed, 1)));
      await Promise.all([c.close(), running]);
      expect(log).to.eql(['commit tx1', 'sent']);
    });

    it('for no observer that would have ended by then', () => {
      @Scoped('transaction')
      class Late {
        @Observes(Placed, { during: 'afterCommit' }) hear() {}
      }
      thrown(() => c.register(Late), InvalidArgumentError);
    });
  });

  it('are shared with a synchronous subscriber, and never with an asynchronous one', async () => {
    c.events.subscribe(Placed, () => log.push(db.query()));
    for (const options of [{}, { context: 'job' }, { during: 'beforeCommit' }])
      c.events.subscribeAsync(Placed, () => log.push(db.query()), options);
    await tx(() => tx(() => c.events.fireWait(Placed, 1), { propagation: 'new' }));
    expect(log).to.eql(['tx2', 'pool', 'pool', 'pool', 'commit tx2', 'commit tx1']);
  });

  it('wrap each call of a transactional bean, or of one method, behind other interceptors too', async () => {
    @ApplicationScoped({ deps: [Db] })
    class Orders {
      constructor(given) {
        this.db = given;
      }
      @Intercepted(transactional(Db)) async place() {
        return this.db.query();
      }
      list() {
        return this.db.query();
      }
    }
    c.interceptAll({ aroundInvoke: (call) => call.proceed() }).register(Orders);
    c.registerApplication(Unit, {
      useClass: Orders,
      annotations: false,
      deps: [Db, Events],
      interceptors: [transactional(Db, { propagation: 'new' })],
    });
    expect([await c.get(Orders).place(), c.get(Orders).list(), await c.get(Unit).place()]).to.eql([
      'tx1',
      'pool',
      'tx2',
    ]);
    expect((await rejection(c.get(Unit).list(), InvalidArgumentError)).message).to.include(
      'Unit.list is transactional',
    );
  });

  it('wait for a source that is asynchronous', async () => {
    expect(
      await use({ source: (c.registerApplication(Unit, async () => ({})), Unit) })(() => c.get(Other).query()),
    ).to.equal('tx1');
  });

  it("give up on a 'new' one that cannot begin, and roll it back if it begins later", async () => {
    const gate = deferred();
    const starved = use({
      nestedTimeout: 1,
      begin: async (pool, work) => (count > 0 && (await gate.promise), begin(pool, work)),
    });
    await rejection(
      starved(() => starved(() => log.push('ran'), { propagation: 'new' })),
      ReadyTimeoutError,
    );
    await (gate.resolve(), tick().then(tick));
    expect(log).to.eql(['rollback tx1', 'rollback tx2']);
  });

  const brokenBegins = {
    'never calls its work': [async () => {}, 'without awaiting'],
    'does not await it': [async (pool, work) => void work(pool).catch(() => {}), 'without awaiting'],
    'passes no client': [(_, work) => work(), 'passed undefined'],
    'swallows its failure': [(pool, work) => work(pool).catch(() => {}), 'no stock'],
  };
  for (const [fault, [broken, words]] of Object.entries(brokenBegins)) {
    it(`reject if begin ${fault}`, async () => {
      expect((await rejection(use({ begin: broken })(() => tick().then(failing('no stock'))))).message).to.include(
        words,
      );
    });
  }

  it('are validated in a module, with their source as a dep', async () => {
    const codes = async (register) =>
      (await validate(defineModule({ name: 'app', register }))).problems.map(({ code }) => code);
    const register = (app) => registerTransactions(app, Db, { source: Pool, begin });
    expect(await codes(register)).to.eql(['BEAN_NOT_FOUND']);
    expect(await codes((app) => register(app.registerObject(Pool, {})))).to.eql([]);
  });

  it('are still reached after their key is disposed', async () => {
    expect(await tx(() => c.dispose(Db).then(() => c.get(Db).query()))).to.equal('tx1');
  });

  it('refuse bad input', async () => {
    const uses = [
      () => registerTransactions(makeContainer(), Db, { source: Pool, begin }),
      () => registerTransactions(c, Other, { source: Pool }),
      () => registerTransactions(c, Other, { begin }),
      () => transactional(Db, { propagation: 'nested' }),
      () => inTransaction(c, Pool, () => {}),
      () => use({ source: (c.registerObject(Unit, 'db://'), Unit) })(() => {}),
    ];
    for (const each of uses) await rejection(Promise.resolve().then(each), InvalidArgumentError);
  });
});
