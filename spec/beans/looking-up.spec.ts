import * as beanbus from 'beanbus';
import { all, forward, inject, instance, InvalidArgumentError, named, optional, proxy, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, inScopes, KEPT, LAZY, logging, MADE, makeContainer, rejection, thrown } from '../support/helpers.js';

describe('looking up', () => {
  const [A, B, C] = [token('A'), token('B'), token('C')];
  const list = (...values) => values;
  let c;
  beforeEach(() => (c = makeContainer()));

  it('lists instances and qualifiers in registration order', async () => {
    c.registerObject(A, 1, { qualifier: 'x' }).registerDependent(A, () => 2);
    c.registerSession(A, () => 3, { qualifier: 'y' });
    expect([c.getAll(A), await c.getAllAsync(A), c.getAll(B)]).to.eql([[1, 2, 3], [1, 2, 3], []]);
    expect(c.getByType(A)).to.eql(['x', undefined, 'y']);
  });

  it('gives undefined from getOptional only when the bean itself is missing', () => {
    c.registerApplication(A, { useFactory: list, deps: [B] });
    expect(c.getOptional(B)).to.equal(undefined);
    thrown(() => c.getOptional(A), beanbus.BeanNotFoundError);
  });

  inScopes(MADE, (register) => {
    it('injects named, optional, all and forward deps', () => {
      c.registerObject(B, 'plain').registerObject(B, 'eu', { qualifier: 'eu' });
      const deps = [
        named(B, 'eu'),
        optional(C),
        optional(B),
        all(B),
        forward(() => named(B, 'eu')),
        optional(proxy(C)),
      ];
      register(c, A, { useFactory: list, deps });
      expect(c.get(A)).to.eql(['eu', undefined, 'plain', ['plain', 'eu'], 'eu', undefined]);
    });

    it('allows inject in field initialisers, constructors and factories', () => {
      class User {
        field = inject(B);
        constructor() {
          this.rest = [inject(optional(C)), inject(all(B))];
        }
      }
      register(c.registerObject(B, 1), User);
      register(c, A, () => inject(User));
      for (const user of [c.get(A), c.get(A)]) expect({ ...user }).to.eql({ field: 1, rest: [undefined, [1]] });
    });
  });

  it('reads a forward dep only when it is needed', () => {
    c.registerApplication(A, { useFactory: list, deps: [forward(() => Late)] });
    class Late {}
    expect(c.registerApplication(Late).get(A)).to.eql([new Late()]);
  });

  it('passes args after the deps, to a dependent each time', () => {
    const Made = logging('Made', []);
    c.registerObject(C, 'dep').registerDependent(A, { useClass: Made, deps: [C] });
    c.registerDependent(B, (_, ...args) => args);
    expect([c.get(A), c.get(A, { args: [1, 2] }), c.get(A)].map((it) => it.deps)).to.eql([
      ['dep'],
      ['dep', 1, 2],
      ['dep'],
    ]);
    expect(c.get(B, { args: [3] })).to.eql([3]);
  });

  it('ignores args once a shared bean is made', () => {
    c.registerApplication(A, { useFactory: list });
    expect([c.get(A, { args: [1] }), c.get(A, { args: [2] })]).to.eql([[1], [1]]);
  });

  describe('inject', () => {
    it('throws outside a construction, also after one has failed', () => {
      thrown(() => c.registerSingleton(A, failing('no')));
      expect(thrown(() => inject(A), InvalidArgumentError).message).to.include('before its first await');
    });

    it('throws after an await, and in a handler that a constructor set off', async () => {
      c.registerObject(B, 1).registerApplication(A, async () => (await null, inject(B)));
      await rejection(c.getAsync(A), InvalidArgumentError);
      c.events.subscribe(C, () => inject(B));
      thrown(() => c.registerSingleton(C, () => c.events.fire(C, 1)), InvalidArgumentError);
    });

    it('resolves from the container that is constructing', () => {
      const other = makeContainer().registerObject(B, 'other');
      other.registerDependent(A, () => inject(B));
      c.registerObject(B, 'own').registerDependent(A, () => [other.get(A), inject(B)]);
      expect(c.get(A)).to.eql(['other', 'own']);
    });
  });

  describe('failing', () => {
    it('names what is missing, the path and the likely fix', () => {
      const [Checkout, Receipts, Mailer] = ['Checkout', 'Receipts', 'Mailer'].map(token);
      c.registerObject(Mailer, 1, { qualifier: 'smtp' }).registerObject(Mailer, 2, { qualifier: 'console' });
      c.registerApplication(Receipts, { useFactory: list, deps: [named(Mailer, 'smpt')] });
      c.registerDependent(Checkout, (beans) => beans.get(Receipts));
      const error = thrown(() => c.get(Checkout), beanbus.BeanNotFoundError);
      expect(error.message.split('\n')).to.eql([
        'No bean for Mailer with qualifier "smpt".',
        '  Needed by: Checkout -> Receipts -> Mailer',
        '  Mailer is registered with: "smtp", "console". Did you mean "smtp"?',
      ]);
      expect(error).to.deep.include({ code: 'BEAN_NOT_FOUND', path: ['Checkout', 'Receipts', 'Mailer'] });
    });

    it('points out a second key of the same name', () => {
      expect(thrown(() => c.registerObject(A, 1).get(token('A'))).message).to.include('Another key is also named A');
    });

    inScopes(LAZY, (register) => {
      it("wraps the user's error once, and tries again next time", () => {
        const cause = new Error('down');
        register(c, B, sinon.stub().onFirstCall().throws(cause).onSecondCall().returns('up'));
        register(c, A, (beans) => beans.get(B));
        expect(thrown(() => c.get(A), beanbus.BeanCreationError)).to.deep.include({ cause, path: ['A', 'B'] });
        expect(c.get(A)).to.equal('up');
      });

      const ways = {
        deps: (key) => ({ useFactory: list, deps: [key] }),
        resolvers: (key) => (beans) => beans.get(key),
        inject: (key) => () => inject(key),
        'the container': (key) => () => c.get(key),
      };
      for (const [way, needing] of Object.entries(ways)) {
        it(`reports a cycle through ${way}, and recovers when it is broken`, () => {
          register(register(c, A, needing(B)), B, needing(A));
          expect(thrown(() => c.get(A), beanbus.CircularDependencyError).path).to.eql(['A', 'B', 'A']);
          c.registerObject(B, 1, { onConflict: 'replace' });
          expect([c.get(A)].flat()).to.eql([1]);
        });
      }

      it('allows 250 beans deep and no more', () => {
        const keys = Array.from({ length: 251 }, (_, i) => token(`K${i}`));
        keys.forEach((key, i) => register(c, key, { useFactory: () => i, deps: keys.slice(i + 1, i + 2) }));
        thrown(() => c.get(keys[0]), beanbus.LimitExceededError);
        expect(c.get(keys[1])).to.equal(1);
      });
    });

    it('finds a cycle that appears after a dependent has been made many times', () => {
      let loops = false;
      c.registerDependent(A, { useFactory: () => (loops ? inject(A) : 1) });
      expect([c.get(A), c.get(A), (loops = true)]).to.eql([1, 1, true]);
      thrown(() => c.get(A), beanbus.CircularDependencyError);
    });

    it('lets a dependent recurse with other arguments, up to the limit', () => {
      c.registerDependent(A, (beans, n) => (n === 0 ? 0 : 1 + beans.get(A, { args: [n - 1] })));
      expect(c.get(A, { args: [20] })).to.equal(20);
      thrown(() => c.get(A, { args: [-1] }), beanbus.LimitExceededError);
    });

    inScopes(['singleton', 'application'], (register) => {
      it('cannot capture a session bean, directly, through a dependent or through the container', () => {
        c.registerSession(C, list).registerDependent(B, { useFactory: list, deps: [C] });
        c.get(B);
        for (const recipe of [{ useFactory: list, deps: [C] }, { useFactory: list, deps: [B] }, () => c.get(C)]) {
          const error = thrown(() => register(c, A, recipe).get(A), beanbus.ScopeMismatchError);
          expect(error.message).to.include('Inject proxy(C) or instance(C)');
          void c.destroy(A);
        }
      });
    });
  });

  inScopes(KEPT, (register) => {
    it('closes a cycle through instance and proxy', () => {
      c.registerApplication(B, { useFactory: (a) => ({ a }), deps: [A] });
      register(c, A, { useFactory: (handle, b) => ({ handle, b }), deps: [instance(A), proxy(A)] });
      const a = c.get(A);
      expect([a.handle.get(), a.b.handle]).to.have.ordered.members([a, a.handle]);
    });
  });
});
