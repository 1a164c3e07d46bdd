import {
  all,
  ApplicationScoped,
  defineModule,
  DuplicateBeanError,
  inject,
  InvalidArgumentError,
  named,
  Observes,
  optional,
  Produces,
  Singleton,
  token,
  ValidationError,
} from 'beanbus';
import { testContainer } from 'beanbus/testing';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, inScopes, MADE, rejection, tick } from '../support/helpers.js';

describe('the fakes of testContainer', () => {
  const [Mailer, Health, Orders, Clock, Check, Said] = ['Mailer', 'Health', 'Orders', 'Clock', 'Check', 'Said'].map(
    token,
  );
  const unmade = failing('The real bean was made');
  const moduleOf = (register, rest) => defineModule({ name: 'app', register, ...rest });
  const fakeMailer = (fakes) => fakes.registerObject(Mailer, 'fake');
  const opened = [];
  const start = async (app, ...rest) => {
    const container = await testContainer(typeof app === 'function' ? moduleOf(app) : app, ...rest);
    return (opened.push(container), container);
  };
  afterEach(() => Promise.all(opened.splice(0).map((each) => each.close())));

  inScopes(MADE, (register) => {
    const forms = {
      'a class': [
        {
          useClass: class {
            text = 'fake';
          },
        },
      ],
      'a factory': [{ useFactory: (text) => ({ text }), deps: [String] }],
      'a factory of a record': [{ useFactory: (deps) => deps, deps: { text: String } }],
      'an asynchronous resolver': [async (beans) => ({ text: beans.get(String) })],
    };
    for (const [form, args] of Object.entries(forms)) {
      it(`may be ${form}, which may use the app's beans`, async () => {
        const c = await start(
          (m) => m.registerSingleton(Mailer, unmade).registerObject(String, 'fake'),
          (fakes) => register(fakes, Mailer, ...args),
        );
        expect((await c.openContext('session').getAsync(Mailer)).text).to.equal('fake');
      });
    }

    it('replace a real bean, whose deps are then not needed', async () => {
      const c = await start((m) => register(m, Mailer, { useFactory: unmade, deps: [Clock] }), fakeMailer);
      expect(c.getAll(Mailer)).to.eql(['fake']);
    });

    for (const [faked, other] of [
      [Mailer, Health],
      [Health, Mailer],
    ]) {
      it(`take only ${faked === Mailer ? 'the own key' : 'one as key'} of a bean that has two`, async () => {
        const c = await start(
          (m) =>
            register(m, Mailer, {
              useFactory: ({ n }) => `real ${n}`,
              deps: { n: Number },
              as: [Health],
            }).registerObject(Number, 1),
          (fakes) => fakes.registerObject(faked, 'fake'),
        );
        const session = c.openContext('session');
        expect([session.get(faked), session.get(other)]).to.eql(['fake', 'real 1']);
      });
    }
  });

  it('leave a bean unmade when together they take all of its keys', async () => {
    const c = await start(
      (m) => m.registerSingleton(Mailer, unmade, { as: [Health, Clock] }),
      (fakes) => fakes.registerObject(Health, 1, { as: [Clock] }).registerObject(Mailer, 2),
    );
    expect(c.describe().map(({ name }) => name)).to.have.members(['Health', 'Mailer']);
  });

  it('may be a provided bean, and may be registered after an await', async () => {
    const c = await start(
      (m) => m.registerScoped('request', Mailer, unmade),
      async (fakes) => (await tick(), fakes.registerScoped('request', Mailer, { provided: true })),
    );
    expect(c.openContext('request').provide(Mailer, 'fake').get(Mailer)).to.equal('fake');
  });

  it('take one qualifier, in its place in the list', async () => {
    const c = await start(
      (m) => ['a', 'b', 'c'].forEach((qualifier) => m.registerObject(Mailer, qualifier, { qualifier })),
      (fakes) => fakes.registerObject(Mailer, 'fake', { qualifier: 'b' }),
    );
    expect(c.getAll(Mailer)).to.eql(['a', 'fake', 'c']);
  });

  it('answer unqualified look-ups in the place of a primary bean', async () => {
    const c = await start(
      (m) => m.registerSingleton(Mailer, unmade, { qualifier: 'smtp', primary: true }),
      (fakes) => fakes.registerObject(Mailer, 'fake', { qualifier: 'smtp' }),
    );
    expect(c.get(Mailer)).to.equal('fake');
  });

  it('replace a whole list of multi beans, which keep their other keys', async () => {
    const c = await start(
      (m) =>
        m.registerSingleton(Check, unmade, { multi: true }).registerObject(Clock, 'real', { multi: true, as: [Check] }),
      (fakes) => fakes.registerObject(Check, 1, { multi: true }).registerObject(Check, 2, { multi: true }),
    );
    expect([c.getAll(Check), c.get(Clock)]).to.eql([[1, 2], 'real']);
  });

  describe('reach a bean that is added', () => {
    const mail = defineModule({ name: 'mail', register: (m) => m.registerSingleton(Mailer, unmade) });
    const ways = {
      'by a nested import': moduleOf(undefined, { imports: [defineModule({ name: 'between', imports: [mail] })] }),
      'by a load inside register': async (m) => (await tick(), m.load(mail)),
      "to a module's child": (m) => m.createChild().registerSingleton(Mailer, unmade),
      "to a module's layer": (m) => m.pushLayer().registerSingleton(Mailer, unmade),
      "with onConflict: 'replace'": (m) => m.registerSingleton(Mailer, unmade, { onConflict: 'replace' }),
    };
    for (const [way, app] of Object.entries(ways))
      it(way, async () => expect((await start(app, fakeMailer)).get(Mailer)).to.equal('fake'));

    it('by a load after the start', async () => {
      const c = await start(() => {}, fakeMailer, { usedLater: [Mailer] });
      await c.load(mail);
      expect(c.get(Mailer)).to.equal('fake');
    });

    it('again, after its module was unloaded', async () => {
      const c = await start(mail, fakeMailer);
      await c.unload(mail);
      await c.load(mail);
      expect(c.get(Mailer)).to.equal('fake');
    });

    it('again, after the fake was destroyed', async () => {
      const c = await start(mail, fakeMailer);
      await c.destroy(Mailer);
      await c.load(defineModule({ name: 'more', register: (m) => m.registerSingleton(Mailer, unmade) }));
      expect(c.isRegistered(Mailer)).to.equal(false);
    });
  });

  it('are gone after a reset', async () => {
    const app = moduleOf((m) => m.registerObject(Mailer, 'real'));
    const c = await start(app, fakeMailer);
    await c.reset();
    await c.load(app);
    expect(c.get(Mailer)).to.equal('real');
  });

  it('can be hidden by the test itself', async () => {
    const c = await start((m) => m.registerSingleton(Mailer, unmade), fakeMailer);
    expect(c.pushLayer().registerObject(Mailer, 'second').get(Mailer)).to.equal('second');
  });

  it('may come from a module, whose imports from the app stay real', async () => {
    const config = defineModule({ name: 'config', register: (m) => m.registerObject(Clock, 1) });
    const shared = defineModule({ name: 'fakes', imports: [config], register: fakeMailer });
    const app = moduleOf((m) => m.registerSingleton(Mailer, unmade), { imports: [config] });
    expect((await start(app, (fakes) => fakes.load(shared))).get(Mailer)).to.equal('fake');
  });

  it("may replace and use a module's private beans", async () => {
    const app = moduleOf((m) => m.registerSingleton(Mailer, unmade).registerObject(Clock, 7), { exports: [] });
    const c = await start(app, (fakes) =>
      fakes.registerSingleton(Mailer, { useFactory: (it) => String(it), deps: [Clock] }),
    );
    expect(c.get(Mailer)).to.equal('7');
  });

  it('get the decorators that a module adds, but not those of the real registration', async () => {
    const c = await start(
      (m) => m.registerSingleton(Mailer, unmade, { decorators: [unmade] }).addDecorator(Mailer, [(it) => `${it}!`]),
      fakeMailer,
    );
    expect(c.get(Mailer)).to.equal('fake!');
  });

  describe('leave real beans to conflict as they would', () => {
    const twice = (onConflict, destroyable) => (m) =>
      m.registerObject(Mailer, 1, { as: [Health], destroyable }).registerObject(Mailer, 2, { as: [Clock], onConflict });
    it('by throwing', () => rejection(start(twice(), fakeMailer), DuplicateBeanError));
    it('over an indestructible bean', () => rejection(start(twice('replace', false), fakeMailer), DuplicateBeanError));
    for (const [policy, expected] of Object.entries({
      keep: ['fake', 1, undefined],
      replace: ['fake', undefined, 2],
    })) {
      it(`under '${policy}'`, async () => {
        const c = await start(twice(), fakeMailer, { onConflict: policy });
        expect([Mailer, Health, Clock].map((key) => c.getOptional(key))).to.eql(expected);
      });
    }
  });

  it('may replace one another', async () => {
    const c = await start(
      (m) => m.registerSingleton(Mailer, unmade),
      (fakes) => fakeMailer(fakes).registerObject(Mailer, 'second', { onConflict: 'replace' }),
    );
    expect(c.getAll(Mailer)).to.eql(['second']);
  });

  describe('among annotated classes', () => {
    let log;
    beforeEach(() => (log = []));
    const office = (options) => {
      @Singleton(options)
      class Office {
        constructor() {
          log.push('made');
        }
        @Produces(Mailer, { scope: 'singleton' })
        mailer() {
          return (log.push('produced'), 'real');
        }
        @Observes(Said)
        hear() {
          log.push('heard');
        }
      }
      return Office;
    };

    it('keep a product from being made', async () => {
      const c = await start((m) => m.register(office()), fakeMailer);
      expect([c.get(Mailer), log]).to.eql(['fake', ['made']]);
    });

    it("take a class's observers and products with its last key", async () => {
      const Office = office();
      const c = await start(
        (m) => m.register(Office),
        (fakes) => fakes.registerObject(Office, {}),
      );
      expect([c.events.fire(Said, 1), c.isRegistered(Mailer), log]).to.eql([0, false, []]);
    });

    it('leave the observers and products of a class that has a key left', async () => {
      const Office = office({ as: [Health] });
      const c = await start(
        (m) => m.register(Office),
        (fakes) => fakes.registerObject(Office, {}),
      );
      c.events.fire(Said, 1);
      expect([c.get(Mailer), log]).to.eql(['real', ['made', 'produced', 'heard']]);
    });

    it('may be annotated themselves', async () => {
      @ApplicationScoped({ as: [Mailer] })
      class Outbox {
        @Observes(Said)
        hear(said) {
          log.push(said);
        }
      }
      const c = await start(
        (m) => m.registerSingleton(Mailer, unmade),
        (fakes) => fakes.register(Outbox),
      );
      c.events.fire(Said, 1);
      expect([c.get(Mailer) instanceof Outbox, log]).to.eql([true, [1]]);
    });
  });

  describe('that replace nothing', () => {
    const refusal = async (...args) => (await rejection(start(...args), InvalidArgumentError)).message;

    const slips = {
      'a misspelt qualifier': [Mailer, 'smpt', 'Did you mean "smtp"?'],
      'a missing qualifier': [Mailer, undefined, 'Did you mean Mailer with qualifier "smtp"?'],
      'a second token of the name': [token('Mailer'), 'smtp', "Did you mean the app's own key named Mailer?"],
    };
    for (const [slip, [key, qualifier, hint]] of Object.entries(slips)) {
      it(`are refused for ${slip}, before the real bean is made`, async () => {
        const make = sinon.spy();
        const app = (m) => m.registerSingleton(Mailer, make, { qualifier: 'smtp' });
        expect(await refusal(app, (fakes) => fakes.registerObject(key, 1, { qualifier }))).to.include(hint);
        sinon.assert.notCalled(make);
      });
    }

    it('are refused for a qualifier that the real bean lacks', async () => {
      const fakes = (f) => f.registerObject(Mailer, 1, { qualifier: 'x' });
      expect(await refusal((m) => m.registerObject(Mailer, 1), fakes)).to.include('Mailer with no qualifier?');
    });

    it('are refused with a key of a similar name', async () => {
      expect(await refusal((m) => m.registerObject(token('Mailers'), 1), fakeMailer)).to.include(
        'Did you mean "Mailers"?',
      );
    });

    it('are all named at once', async () => {
      const failure = start(
        () => {},
        (fakes) => fakeMailer(fakes).registerObject(Clock, 1),
      );
      expect((await rejection(failure, AggregateError)).message).to.match(
        /1\) The fake for Mailer.*2\) The fake for Clock/s,
      );
    });

    it('are refused when the real bean is of another environment', async () => {
      const app = (m) => m.registerSingleton(Mailer, unmade, { environments: ['live'] });
      expect(await refusal(app, fakeMailer)).to.include('environment');
      expect((await start(app, fakeMailer, { environment: 'live' })).get(Mailer)).to.equal('fake');
    });

    for (const [kind, dep] of Object.entries({ plain: Mailer, optional: optional(Mailer), all: all(Mailer) })) {
      it(`meet a declared dep: ${kind}`, async () => {
        const c = await start(
          (m) => m.registerApplication(Orders, { useFactory: (it) => String(it), deps: [dep] }),
          fakeMailer,
        );
        expect(c.get(Orders)).to.equal('fake');
      });
    }

    it('are handed out as they are, whatever their value', async () => {
      for (const value of [undefined, null, Object.freeze({}), unmade]) {
        const app = (m) => m.registerSingleton(Orders, { useFactory: (it) => [it], deps: [Mailer] });
        expect((await start(app, (fakes) => fakes.registerObject(Mailer, value))).get(Orders)[0]).to.equal(value);
      }
    });

    const askers = {
      'a resolver': (m) => m.registerSingleton(Orders, (beans) => beans.get(Mailer)),
      inject: (m) => m.registerSingleton(Orders, { useFactory: () => inject(Mailer) }),
      register: (m) => m.registerObject(Orders, m.get(Mailer)),
    };
    for (const [asker, app] of Object.entries(askers))
      it(`serve ${asker} during the start`, async () =>
        expect((await start(app, fakeMailer)).get(Orders)).to.equal('fake'));

    const lazy = (m) => m.registerApplication(Orders, (beans) => beans.get(Mailer));

    it('need usedLater to serve a resolver after the start', async () => {
      expect(await refusal(lazy, fakeMailer)).to.include('{ usedLater: [Mailer] }');
      expect((await start(lazy, fakeMailer, { usedLater: [Mailer] })).get(Orders)).to.equal('fake');
    });

    it('make close reject if they are in usedLater and were never used', async () => {
      const c = await start(lazy, fakeMailer, { usedLater: [Mailer] });
      expect((await rejection(c.close(), InvalidArgumentError)).message).to.include('Mailer is in usedLater');
    });

    it('do not hide a missing bean', async () => {
      const app = (m) =>
        m.registerApplication(Orders, { useFactory: (it) => String(it), deps: [Mailer, named(Clock, 'utc')] });
      expect((await rejection(start(app, fakeMailer), ValidationError)).message).to.include('No bean for Clock');
    });
  });
});
