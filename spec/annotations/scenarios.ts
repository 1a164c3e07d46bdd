// Compiled in several ways by annotations.spec.ts, so it must not rely on the names of its classes. The legacy dialect
// cannot annotate a #private member, so there each is made public, as _name.
import {
  ApplicationScoped,
  BeanCreationError,
  Dependent,
  Inject,
  Intercepted,
  InvalidArgumentError,
  Observes,
  ObservesAsync,
  PostConstruct,
  PreDestroy,
  Produces,
  Scoped,
  SessionScoped,
  Singleton,
} from 'beanbus';
import { defineModule, forward, named, proxy, token, validate } from 'beanbus';
import { expect } from 'chai';
import { failing, makeContainer, makeServerContainer, rejection, thrown, tick } from '../support/helpers.js';

export default function scenarios({ legacy }) {
  const [Url, Said, Made] = ['Url', 'Said', 'Made'].map((name) => token(name));
  let c, log;
  beforeEach(() => ([c, log] = [makeContainer().registerObject(Url, 'db://'), []]));
  const tracing = (name) => ({ aroundInvoke: (call) => (log.push(`${name} ${call.method}`), call.proceed()) });

  it('registers each scope, with its options, and has no effect until then', () => {
    @Singleton({ deps: [Url], qualifier: 'eu' })
    class A {
      constructor(url) {
        log.push(url);
      }
    }
    @ApplicationScoped
    class B {}
    @SessionScoped()
    class C {}
    @Dependent
    class D {}
    @Scoped('job', { as: [Made] })
    class E {}
    expect([log, c.describe().length]).to.eql([[], 1]);
    const scopes = c
      .register(A, B, C, D, E)
      .describe()
      .map((bean) => bean.scope);
    expect([scopes.slice(1), log]).to.eql([['singleton', 'application', 'session', 'dependent', 'job'], ['db://']]);
    expect([c.getByType(A), c.isRegistered(Made)]).to.eql([['eu'], true]);
  });

  it(`injects fields ${legacy ? 'after' : 'before'} the constructor runs, as declared deps that are validated and awaited`, async () => {
    @ApplicationScoped
    class A {
      @Inject(Made) #made;
      @Inject(proxy(forward(() => A))) self;
      constructor() {
        this.seen = this.#made;
      }
      @PostConstruct start() {
        this.started = this.#made;
      }
    }
    expect((await validate(c.register(A))).problems.map((problem) => problem.code)).to.eql(['BEAN_NOT_FOUND']);
    const a = await c.registerSingleton(Made, async () => 'late').getAsync(A);
    expect([a.started, a.self.started, new A().seen]).to.eql(['late', 'late', undefined]);
    expect(a.seen).to.equal(legacy ? undefined : 'late');
  });

  it('lets subclasses inherit members without changing their base', async () => {
    class Root {
      @Inject(Url) url;
      @PostConstruct() #start() {
        log.push('root');
      }
    }
    @ApplicationScoped
    class Base extends Root {
      @PostConstruct() start() {
        log.push('base');
      }
    }
    class Plain extends Base {}
    @ApplicationScoped
    class Derived extends Plain {
      @Inject(Made) made;
      @PostConstruct() start() {
        log.push('derived');
      }
      @PostConstruct #start /* own */() {
        log.push('private');
      }
    }
    expect({ ...c.register(Base, Derived).get(Base) }).to.eql({ url: 'db://' });
    expect({ ...c.registerObject(Made, 1).get(Derived) }).to.eql({ url: 'db://', made: 1 });
    expect(log).to.eql(['root', 'base', 'root', 'derived', 'private']);
    expect(thrown(() => c.register(Plain), InvalidArgumentError).message).to.include('no scope annotation of its own');
  });

  it('runs lifecycle methods in turn, once each, on a frozen instance too, and ends though one fails', async () => {
    @Singleton()
    class A {
      constructor() {
        if (!legacy) Object.freeze(this);
      }
      @PostConstruct() async #connect() {
        log.push(await tick().then(() => 'connect'));
      }
      onPostConstruct() {
        log.push('own');
      }
      @PreDestroy() onPreDestroy() {
        log.push('last');
      }
      @PreDestroy() async flush() {
        failing('full')();
      }
      @PreDestroy() stop() {
        failing('stuck')();
      }
    }
    await c.register(A).allReady();
    expect((await rejection(c.close(), AggregateError)).errors.map(String)).to.eql(['Error: stuck', 'Error: full']);
    expect(log).to.eql(['connect', 'own', 'last']);
  });

  it('intercepts a class, and single methods, from the top down', () => {
    @Intercepted(tracing('class'))
    class Base {
      @Intercepted(tracing('first')) @Intercepted(() => tracing('second')) pay() {}
    }
    @Dependent({ interceptors: [tracing('option')] })
    class A extends Base {
      look() {}
    }
    const a = c.register(A).get(A);
    a.pay();
    a.look();
    expect(log).to.eql(['class pay', 'option pay', 'first pay', 'second pay', 'class look', 'option look']);
  });

  it('registers producers, private and static ones too', () => {
    @Singleton({ qualifier: 'host', interceptors: [tracing('')] })
    class Factory {
      #count = 0;
      @Produces(Made, { deps: [Url] }) #each(url, suffix) {
        return url + ++this.#count + suffix;
      }
      @Produces(Made, { scope: 'application', qualifier: 'once', deps: [named(Url)] }) static once(url) {
        return [url, this === Factory];
      }
    }
    c.register(Factory);
    expect(['a', 'b'].map((suffix) => c.get(Made, { args: [suffix] }))).to.eql(['db://1a', 'db://2b']);
    expect(c.get(Made, { qualifier: 'once' }))
      .to.eql(['db://', true])
      .and.equal(c.get(Made, { qualifier: 'once' }));
  });

  it('leaves out the producers and observers of a class that is left out', () => {
    @Singleton({ environments: ['production'] })
    class A {
      @Produces(Made) @Observes(Said) both() {}
    }
    expect([c.register(A).isRegistered(Made), c.events.fire(Said, 1)]).to.eql([false, 0]);
  });

  for (const way of ['register', 'load']) {
    it(`subscribes observers before any singleton of the same ${way} is made, until the registration ends`, async () => {
      @Singleton
      class Speaker {
        constructor() {
          c.events.fire(Said, 'early');
        }
      }
      @ApplicationScoped
      @Intercepted(tracing(''))
      class Listener {
        @Observes(Said, { filter: (said) => said !== 'noise' }) #hear(said) {
          log.push(said);
        }
      }
      if (way === 'register') c.register(Speaker, Listener);
      else await c.load(defineModule({ name: 'm', register: (m) => m.register(Speaker).register(Listener) }));
      c.events.fire(Said, 'noise');
      await c.destroy(Listener);
      expect([c.events.fire(Said, 'late'), log.length, log[1]]).to.eql([0, 2, 'early']);
      // The class's interceptor saw the call, under a name that a minifier may have changed.
      expect(log[0]).to.match(/^ [#_]/);
    });
  }

  it('skips an observer with ifExists and no instance, or whose scope is inactive or ending', async () => {
    @SessionScoped
    class A {
      @Observes(Said, { ifExists: true }) ifThere(said) {
        log.push(`there ${said}`);
      }
      @ObservesAsync(Said) always(said) {
        log.push(`always ${said}`);
      }
      @PreDestroy() leave() {
        log.push(`reached ${c.events.fire(Said, 'ending')}`);
      }
    }
    c = makeServerContainer().register(A);
    const session = c.openContext('session');
    expect(c.events.fire(Said, 'outside')).to.equal(0);
    await session.run(() => c.events.fireWait(Said, 1));
    await session.run(() => (c.events.fire(Said, 2), session.destroy()));
    await tick();
    expect(log).to.eql(['always 1', 'there 2', 'reached 0']);
  });

  it('waits for a pending observer, and ends a dependent one after each event', async () => {
    @Dependent
    class A {
      @PostConstruct() start() {
        return tick();
      }
      @Observes(Said) async hear(said) {
        log.push(await said);
      }
      @Observes(Made) static hearStatic(made) {
        log.push(made);
      }
      @PreDestroy() end() {
        log.push('end');
      }
    }
    await c.register(A).events.fireWait(Said, 1);
    c.events.fire(Made, 2);
    expect(log).to.eql([1, 'end', 2]);
  });

  it('holds an event from its own construction until the observer is ready', async () => {
    @Singleton
    class A {
      @PostConstruct() async start() {
        await c.events.fireWait(Said, 'own');
        log.push('started');
      }
      @Observes(Said) hear(said) {
        log.push(said);
      }
    }
    await c.register(A).allReady();
    await tick();
    expect(log).to.eql(['started', 'own']);
  });

  it('registers none of the classes if one fails', () => {
    @ApplicationScoped
    class A {
      @Observes(Said) hear() {}
    }
    @Singleton({ postConstruct: failing('no') })
    class B {}
    thrown(() => c.register(A, B), BeanCreationError);
    expect([c.isRegistered(A), c.events.fire(Said, 1)]).to.eql([false, 0]);
  });

  const mistakes = {
    'has a scope already'() {
      @Singleton
      @Dependent
      class A {}
      return A;
    },
    'Did you mean "deps"?': () => Singleton({ dep: [] }),
    'lacks its parentheses'() {
      @Scoped
      class A {}
      return A;
    },
    'cannot be on the static field url'() {
      class A {
        @Inject(Url) static url;
      }
      return A;
    },
    'cannot be on the field start'() {
      class A {
        @PostConstruct() start;
      }
      return A;
    },
    'cannot be on the method url'() {
      class A {
        @Inject(Url) url() {}
      }
      return A;
    },
    [legacy ? 'Freeze the instance in a @PostConstruct' : 'Put it on a public method']() {
      @Singleton
      class A {
        @Inject(Url) url;
        constructor() {
          Object.freeze(this);
        }
        @Intercepted(tracing('')) #pay() {}
      }
      return A;
    },
    'as "scope"': () => Produces(Made, { scope: 'object' }),
    'The key of @Observes is undefined': () => Observes(undefined),
    '.url is undefined'() {
      @Dependent
      class A {
        @Inject(undefined) url;
      }
      return A;
    },
    'an object with aroundInvoke'() {
      @Dependent
      class A {
        @Intercepted({}) pay() {}
      }
      return A;
    },
    'Drop ifExists'() {
      @Dependent
      class A {
        @Observes(Said, { ifExists: true }) hear() {}
      }
      return A;
    },
    'Class 1 of register is undefined': () => undefined,
  };
  for (const [advice, define] of Object.entries(mistakes)) {
    it(`says: ${advice}`, () =>
      expect(thrown(() => c.register(define()), InvalidArgumentError).message).to.include(advice));
  }

  it('delivers to a session observer after the request that fired has ended', async () => {
    @SessionScoped
    class A {
      @ObservesAsync(Said) hear(said) {
        log.push(said);
      }
    }
    const request = (c = makeServerContainer()).register(A).openContext('session').openContext('request');
    await request.run(() => Promise.all([c.events.fireWait(Said, 'heard'), request.destroy()]));
    expect(log).to.eql(['heard']);
  });

  it("holds an event from the construction of an observer's dep", async () => {
    @Singleton
    class Db {
      constructor() {
        c.events.fire(Said, 'connected');
      }
    }
    @Singleton
    class A {
      @Inject(Db) db;
      @Observes(Said) hear(said) {
        log.push(said);
      }
    }
    c.register(Db, A);
    await tick();
    expect(log).to.eql(['connected']);
  });

  it('does not hang when a dep of an observer waits for that observer', async () => {
    @Singleton
    class Db {
      @PostConstruct() async start() {
        await tick();
        await c.events.fireWait(Said, 'late').catch((error) => log.push(error.code));
      }
    }
    @Singleton
    class A {
      @Inject(Db) db;
      @Observes(Said) hear(said) {
        log.push(said);
      }
    }
    await (c = makeContainer({ closeTimeout: 1 })).register(Db, A).start();
    await tick();
    expect(log).to.eql(['READY_TIMEOUT', 'late']);
  });

  it('skips an observer that a layer hides, and names a wrapper that lacks it', async () => {
    @ApplicationScoped({ decorators: [() => ({})] })
    class A {
      @Observes(Said) hear() {}
    }
    expect(c.register(A).pushLayer().registerObject(A, {}).events.fire(Said, 1)).to.equal(0);
    await c.popLayer();
    expect(thrown(() => c.events.fire(Said, 1)).message).to.include('lacks its annotated method hear');
  });

  it('replaces and destroys the products of a class with it', async () => {
    @Singleton({ onConflict: 'replace' })
    class A {
      @Produces(Made, { scope: 'singleton', dispose: () => log.push('product') }) make() {}
      @PreDestroy() end() {
        log.push('host');
      }
    }
    await c.register(A).register(A).destroy(A);
    expect([log, c.isRegistered(Made)]).to.eql([['product', 'host', 'product', 'host'], false]);
  });
}
