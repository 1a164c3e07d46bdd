import {
  ANY,
  ContextEnding,
  ContextNotActiveError,
  ContextOpened,
  Events,
  InvalidArgumentError,
  ReadyTimeoutError,
  token,
} from 'beanbus';
import { expect } from 'chai';
import { Subject } from 'rxjs';
import {
  deferred,
  failing,
  logging,
  makeContainer,
  makeServerContainer,
  never,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

const [Cart, User] = [token('Cart'), token('User')];

describe('the events of a context', () => {
  for (const make of [makeContainer, makeServerContainer]) {
    describe(make === makeContainer ? 'without storage' : 'with storage', () => {
      let c, log;
      beforeEach(() => {
        log = [];
        c = make().registerSession(Cart, { useClass: logging('cart', log) });
      });
      const note = (key, qualifier = ANY) =>
        c.events.subscribe(key, ({ id }) => log.push(`${key.name} ${id}`), { qualifier });

      it('tell of its opening, inside it, under the name of its scope', () => {
        c.events.subscribe(ContextOpened, (context) => log.push(context, c.findContext('session')), {
          qualifier: 'session',
        });
        const session = c.openContext('session');
        session.openContext('request');
        expect(log)
          .to.have.length(2)
          .and.satisfy((all) => all.every((each) => each === session));
      });

      const ends = {
        destroy: (it) => it.destroy(),
        'destroy, twice': (it) => Promise.all([it.destroy(), it.destroy()]),
        reset: () => c.reset(),
        close: () => c.close(),
      };
      for (const [name, end] of Object.entries(ends)) {
        it(`tell once of its ${name}, innermost first, and wait while its beans live`, async () => {
          note(ContextEnding);
          c.events.subscribe(ContextEnding, async (it) => (await tick(), log.push(it.get(Cart) === cart)), {
            qualifier: 'session',
          });
          const session = c.openContext('session', { id: 's' });
          const cart = session.openContext('request', { id: 'r' }).get(Cart);
          await end(session);
          await c.close();
          expect(log).to.eql(['ContextEnding r', 'ContextEnding s', true, 'end cart']);
        });
      }

      it('tell of an invalidated one only when its requests are over, and not of dispose', async () => {
        note(ContextEnding, 'session');
        const session = c.openContext('session', { id: 's' });
        const request = session.openContext('request');
        await Promise.all([session.dispose(), session.invalidate()]);
        expect(log).to.eql([]);
        void request.destroy();
        expect(log).to.eql(['ContextEnding s']);
      });

      it('reach a scoped bean for its own context only', async () => {
        c.registerSession(User, {
          useFactory: (events) => events.subscribe(ContextEnding, (it) => log.push(it), { qualifier: 'session' }),
          deps: [Events],
        });
        const [ann, bo] = [0, 1].map(() => c.openContext('session'));
        ann.get(User);
        await bo.destroy().then(() => c.close());
        expect(log.map((it) => it === ann)).to.eql([true]);
      });

      it('send failures to onError, and survive a handler that ends the context', async () => {
        for (const key of [ContextOpened, ContextEnding])
          c.events.subscribe(key, failing(key.name), { qualifier: ANY });
        c.events.subscribe(ContextEnding, (it) => void it.destroy(), { qualifier: ANY });
        const session = c.openContext('session');
        await (session.get(Cart), session.destroy());
        await tick();
        expect([log, reported().map(({ message }) => message)]).to.eql([
          ['end cart'],
          ['ContextOpened', 'ContextEnding'],
        ]);
      });

      it('do not wait for ever', async () => {
        c = make({ closeTimeout: 1 });
        c.events.subscribe(ContextEnding, never, { qualifier: ANY });
        await c.openContext('job').destroy();
        expect(reported()[0]).to.be.instanceOf(ReadyTimeoutError);
      });
    });
  }
});

describe('context.bind', () => {
  let c, ann, bo;
  beforeEach(() => {
    c = makeServerContainer().registerSession(User, { provided: true });
    [ann, bo] = ['ann', 'bo'].map((name) => c.openContext('session').provide(User, name));
  });

  it('gives a function that runs there, whoever calls it, for as long as the context lives', async () => {
    const holder = {
      greet: ann.bind(async function (word) {
        await tick();
        return [this, word, c.get(User)];
      }),
    };
    expect(await bo.run(() => holder.greet('hi'))).to.eql([holder, 'hi', 'ann']);
    await ann.destroy();
    thrown(() => bo.run(holder.greet), ContextNotActiveError);
  });

  it('gives an Observable that subscribes, emits and ends there', () => {
    const [sources, log] = [[new Subject(), new Subject()], []];
    const note = (what) => () => log.push(`${what} ${c.get(User)}`);
    for (const source of sources) {
      const subscribe = (observer) => (note('subscribe')(), source.subscribe(observer));
      bo.run(() =>
        ann.bind({ subscribe }).subscribe({ next: note('next'), error: note('error'), complete: note('complete') }),
      );
    }
    bo.run(() => (sources[0].next(1), sources[0].complete(), sources[1].error('no')));
    expect(log).to.eql(['subscribe', 'subscribe', 'next', 'complete', 'error'].map((what) => `${what} ann`));
  });

  it("fails an Observable, as nobody, at its first value after the context's end", async () => {
    const [source, failed] = [new Subject(), deferred()];
    ann.bind(source).subscribe({ error: (error) => failed.resolve([error.code, c.findContext('session')]) });
    await ann.destroy();
    bo.run(() => source.next(1));
    expect([await failed.promise, source.observed]).to.eql([['CONTEXT_NOT_ACTIVE', undefined], false]);
  });

  it('needs storage, and something to bind', () => {
    thrown(() => makeContainer().openContext('job').bind(never), InvalidArgumentError);
    thrown(() => ann.bind(7), InvalidArgumentError);
  });
});
