import { BeanCreationError, Container, ddi, DuplicateBeanError, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, inScopes, KEPT, logging, MADE, makeContainer, thrown } from '../support/helpers.js';

describe('registering', () => {
  const Url = token('Url');
  class Db {
    constructor(url) {
      this.url = url;
    }
  }
  class SqlDb extends Db {}
  let c;
  beforeEach(() => (c = makeContainer().registerObject(Url, 'db://')));

  it('makes a singleton at once, and the other scopes at first use', () => {
    const made = [];
    for (const scope of ['Singleton', 'Application', 'Session', 'Dependent']) {
      c[`register${scope}`](token(scope), () => made.push(scope));
    }
    expect(made).to.eql(['Singleton']);
  });

  it('makes a dependent at every use', () => {
    c.registerDependent(Db);
    expect(new Set([c.get(Db), c.get(Db), c.get(Db)]).size).to.equal(3);
  });

  inScopes(KEPT, (register) => {
    it('shares one instance', () => {
      register(c, Db);
      expect(c.get(Db)).to.equal(c.get(Db));
    });
  });

  inScopes(MADE, (register) => {
    it('takes a class with deps, and gives the container back', () => {
      expect(register(c, Db, { deps: [Url] })).to.equal(c);
      expect(c.get(Db).url).to.equal('db://');
    });

    it('takes useClass', () => {
      register(c, Db, { useClass: SqlDb, deps: [Url] });
      expect(c.get(Db)).to.be.instanceOf(SqlDb).and.include({ url: 'db://' });
    });

    it('passes any number of deps in order, to a class and to useFactory', () => {
      const keys = [1, 2, 3, 4, 5, 6].map((n) => token(`n${n}`));
      keys.forEach((key, i) => c.registerObject(key, i));
      for (let count = 0; count <= 6; count++) {
        const [Made, Class, deps] = [token('Made'), logging('Class', []), keys.slice(0, count)];
        register(c, Made, { useFactory: (...values) => values, deps });
        register(c, Class, { deps });
        for (const values of [c.get(Made), c.get(Made), c.get(Class).deps, c.get(Class).deps]) {
          expect(values).to.eql([...deps.keys()]);
        }
      }
    });

    it('takes a factory that looks things up', () => {
      register(c, Db, (beans) => new Db(beans.get(Url)));
      expect(c.get(Db).url).to.equal('db://');
    });

    it('treats every value as ordinary', () => {
      const values = [undefined, null, 0, '', false, () => 1, Object.freeze({}), { then: failing('unwrapped') }];
      for (const value of values) {
        const Key = token('Key');
        register(c, Key, () => value);
        c.registerObject(Key, value, { qualifier: 'object' });
        expect([c.get(Key), c.get(Key), ...c.getAll(Key)]).to.eql([value, value, value, value]);
      }
    });
  });

  it('makes a shared bean once even if it is undefined', () => {
    const factory = sinon.stub();
    c.registerApplication(Db, factory);
    c.get(Db);
    c.get(Db);
    expect(factory.callCount).to.equal(1);
  });

  it('tells keys apart by identity, and qualifiers as Map keys within their key', () => {
    const [twin, object] = [token('Url'), {}];
    for (const qualifier of ['eu', 1, '1', NaN, object, null]) c.registerObject(twin, qualifier, { qualifier });
    c.registerObject(String, 'text', { qualifier: 'eu' });
    expect(c.isRegistered(twin)).to.equal(false);
    expect(c.isRegistered(twin, { qualifier: {} })).to.equal(false);
    expect(c.getByType(twin).map((qualifier) => c.get(twin, { qualifier }))).to.eql(['eu', 1, '1', NaN, object, null]);
    expect(c.get(String, { qualifier: 'eu' })).to.equal('text');
  });

  it('reaches one bean through its `as` keys, runs its hooks once, and removes them together', async () => {
    const [postConstruct, dispose] = [sinon.spy(), sinon.spy()];
    c.registerApplication(SqlDb, { as: [Db], qualifier: 'eu', postConstruct, dispose });
    expect(c.get(Db, { qualifier: 'eu' })).to.equal(c.get(SqlDb, { qualifier: 'eu' }));
    await c.destroy(Db, { qualifier: 'eu' });
    expect([postConstruct.callCount, dispose.callCount, c.getByType(SqlDb)]).to.eql([1, 1, []]);
  });

  it('follows registerIf and environments', () => {
    c = makeContainer({ environment: 'test' });
    c.registerObject(Url, 1, { qualifier: 1, registerIf: () => false });
    c.registerObject(Url, 2, { qualifier: 2, registerIf: () => true });
    c.registerObject(Url, 3, { qualifier: 3, environments: ['production'] });
    c.registerObject(Url, 4, { qualifier: 4, environments: ['production', 'test'] });
    expect(c.getAll(Url)).to.eql([2, 4]);
  });

  it('leaves the registry as it was when a singleton throws', () => {
    thrown(() => c.registerSingleton(Db, failing('down'), { as: [SqlDb] }), BeanCreationError);
    thrown(() => c.registerSingleton(Url, failing('down'), { onConflict: 'replace' }), BeanCreationError);
    expect([c.isRegistered(Db), c.isRegistered(SqlDb), c.get(Url)]).to.eql([false, false, 'db://']);
  });

  describe('a conflict', () => {
    it('throws by default, for an `as` key too', () => {
      expect(thrown(() => c.registerObject(Url, 'x'), DuplicateBeanError).message).to.include("onConflict: 'replace'");
      thrown(() => c.registerApplication(Db, { as: [Url] }), DuplicateBeanError);
      expect(c.isRegistered(Db)).to.equal(false);
    });

    it('can keep the old bean, without making the new one', () => {
      c.registerSingleton(Url, failing('made'), { onConflict: 'keep' });
      expect(c.get(Url)).to.equal('db://');
    });

    it('can replace it, and destroys it once the new one is registered', () => {
      let seen;
      c.registerObject(Db, 'old', { dispose: () => (seen = c.get(Db)) });
      c.registerObject(Db, 'new', { onConflict: 'replace' });
      expect(seen).to.equal('new');
    });

    it("follows the container's policy", () => {
      expect(makeContainer({ onConflict: 'replace' }).registerObject(Url, 1).registerObject(Url, 2).get(Url)).to.eql(2);
    });

    it('cannot replace an indestructible bean', () => {
      c.registerObject(Db, 'kept', { destroyable: false });
      thrown(() => c.registerObject(Db, 'new', { onConflict: 'replace' }), DuplicateBeanError);
      expect(c.get(Db)).to.equal('kept');
    });
  });

  it('finds a container by name until it closes', async () => {
    const named = Container.named('reports');
    expect(Container.named('reports')).to.equal(named);
    await named.close();
    expect(Container.named('reports')).not.to.equal(named);
    expect(ddi).to.be.instanceOf(Container).and.include({ name: 'ddi' });
  });

  it('logs to the console without an onError, and when onError itself fails', async () => {
    const log = sinon.stub(console, 'error');
    for (const onError of [undefined, failing('worse'), async () => failing('worse')()]) {
      const container = new Container({ onError });
      container.streams.subscribe(Url, failing('bad'));
      container.streams.fire(Url, 1);
    }
    await c.close();
    expect(log.args.map(([error]) => error.errors?.length ?? error.message)).to.eql(['bad', 2, 2]);
  });
});

describe('registering the same bean again', () => {
  it('mentions hot reload, and its fix', () => {
    const container = makeContainer().registerObject(String, '');
    expect(thrown(() => container.registerObject(String, '')).message).to.match(/hot reload.*onConflict: 'replace'/);
  });
});
