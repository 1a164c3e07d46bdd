import {
  ApplicationScoped,
  BeanbusError,
  Container,
  defineModule,
  DuplicateBeanError,
  Inject,
  Intercepted,
  InvalidArgumentError,
  Observes,
  PostConstruct,
  Produces,
  token,
  validate,
} from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, failing, logging, makeContainer, rejection, reported, thrown, tick } from '../support/helpers.js';

const User = token('User');
const Accounts = token('Accounts');
const Ping = token('Ping');
const Motto = token('Motto');
const deny = { aroundInvoke: failing('denied') };

@Intercepted(deny)
class Guarded {
  close() {
    return 'closed';
  }
}

const codesOf = ({ problems }) => problems.map(({ code }) => code);

describe('warnings', () => {
  let c, onWarning;
  const warned = () => onWarning.args.map(([{ code }]) => code);

  beforeEach(() => (c = makeContainer({ onWarning: (onWarning = sinon.spy()) })));
  afterEach(() => sinon.restore());

  it('go to the console by default', () => {
    const warn = sinon.stub(console, 'warn');
    new Container().registerApplication(Guarded);
    expect(warn.args).to.have.length(1);
    expect(warn.args[0][0]).to.include('annotations: true').and.include('ANNOTATIONS_IGNORED');
  });

  it('come once for each cause, children included', () => {
    c.registerApplication(Guarded).createChild().registerDependent(Accounts, { useClass: Guarded });
    expect(onWarning.args).to.have.length(1);
    expect(onWarning.args[0][0]).to.have.keys('code', 'message');
  });

  it('send a failure of onWarning to onError', async () => {
    makeContainer({ onWarning: failing('logger down') }).registerApplication(Guarded);
    await tick();
    expect(reported().map(({ message }) => message)).to.eql(['logger down']);
  });

  describe('of ignored annotations', () => {
    it('name the class and its annotations, which stay ignored', () => {
      c.registerApplication(Accounts, { useClass: Guarded });
      expect(c.get(Accounts).close()).to.equal('closed');
      expect(onWarning.args[0][0].message).to.include('Guarded (@Intercepted)').and.include('Accounts');
    });

    it('cover those of a base class, but not its scope', () => {
      @ApplicationScoped
      class Base {}
      c.registerApplication(class extends Base {});
      expect(warned()).to.eql([]);
      c.registerApplication(class extends Guarded {}).registerDependent(Base);
      expect(warned()).to.eql(['ANNOTATIONS_IGNORED', 'ANNOTATIONS_IGNORED']);
    });

    it('are not given for a registration that is left out', () => {
      c.registerApplication(Guarded, { registerIf: () => false });
      expect(warned()).to.eql([]);
    });

    it('end with annotations: false', () => {
      expect(c.registerApplication(Guarded, { annotations: false }).get(Guarded).close()).to.equal('closed');
      expect(warned()).to.eql([]);
    });

    it('end with annotations: true, which applies the interceptors', () => {
      c.registerApplication(Accounts, { useClass: Guarded, annotations: true });
      expect(() => c.get(Accounts).close()).to.throw('denied');
      expect(warned()).to.eql([]);
    });

    it("apply member annotations under the call's key, qualifier and scope", async () => {
      const log = [];
      @ApplicationScoped
      class Desk {
        @Inject(User) user;
        constructor(motto) {
          this.text = motto;
        }
        @PostConstruct start() {
          log.push(`start ${this.user}`);
        }
        @Observes(Ping) hear(ping) {
          log.push(ping);
        }
        @Produces(Motto) motto() {
          return this.text;
        }
      }
      c.registerObject(User, 'ann').registerObject(String, 'hi');
      c.registerSingleton(Accounts, { useClass: Desk, deps: [String], qualifier: 'eu', annotations: true });
      c.events.fire(Ping, 'ping');
      expect([...log, c.get(Motto)]).to.eql(['start ann', 'ping', 'hi']);
      await c.destroy(Accounts, { qualifier: 'eu' });
      expect([c.events.fire(Ping, 'late'), c.isRegistered(Motto)]).to.eql([0, false]);
    });

    it('keep the interceptors of the scope annotation, each once', () => {
      const [first, second] = [0, 1].map(() => ({ aroundInvoke: sinon.spy((call) => call.proceed()) }));
      @ApplicationScoped({ interceptors: [first, second] })
      class Desk {
        open() {}
      }
      c.registerDependent(Desk, { annotations: true, interceptors: [second] })
        .get(Desk)
        .open();
      expect([first.aroundInvoke.callCount, second.aroundInvoke.callCount]).to.eql([1, 1]);
    });

    it('cannot be applied to what a factory makes', () => {
      const register = () => c.registerApplication(Accounts, { useFactory: () => new Guarded(), annotations: true });
      expect(thrown(register, InvalidArgumentError).message).to.include('useClass');
    });

    it('are errors under strict, and nothing is registered', () => {
      const strict = makeContainer({ strict: true }).createChild();
      expect(thrown(() => strict.registerApplication(Guarded), BeanbusError).code).to.equal('ANNOTATIONS_IGNORED');
      expect(strict.isRegistered(Guarded)).to.equal(false);
    });
  });

  describe('of a module that is loaded twice', () => {
    let log;
    beforeEach(() => (log = []));
    const edition = (name, imports = []) =>
      defineModule({ name, imports, register: (m) => m.registerSingleton(logging(name, log)) });

    it('keep both editions', async () => {
      await c.load(edition('shop'));
      await c.load(edition('shop'));
      expect([warned(), c.describe().length]).to.eql([['MODULE_LOADED_TWICE'], 2]);
    });

    it('cover imports', async () => {
      await c.load(edition('app', [edition('db'), edition('db')]));
      expect(warned()).to.eql(['MODULE_LOADED_TWICE']);
    });

    it('are not given for the same module, after an unload, for a child, or with replace: false', async () => {
      const shop = edition('shop');
      await Promise.all([shop, shop].map(c.load.bind(c)));
      await c.createChild().load(edition('shop'));
      await Promise.all([c.unload(shop), c.unload(shop)]);
      await c.load(edition('shop'));
      await c.load(edition('shop'), { replace: false });
      expect([warned(), c.describe().length]).to.eql([[], 2]);
    });

    it('end with replace: true, which unloads the former edition first, however often it was loaded', async () => {
      const gate = deferred();
      const register = (m) => m.registerObject(User, log.push('made'), { dispose: () => gate.promise });
      const former = defineModule({ name: 'shop', register });
      await Promise.all([c.load(former), c.load(former)]);
      const loading = c.load(defineModule({ name: 'shop', register }), { replace: true });
      await tick();
      expect(log).to.eql(['made']);
      gate.resolve();
      await loading;
      expect([c.get(User), warned()]).to.eql([2, []]);
    });

    it('replace changed imports, and keep those that another module holds unchanged', async () => {
      const db = edition('db');
      await c.load(edition('jobs', [db]));
      await c.load(edition('app', [db, edition('mail')]));
      await c.load(edition('app', [db, edition('mail')]), { replace: true });
      expect(log).to.eql(['end app', 'end mail']);
      expect(c.describe().map(({ name }) => name)).to.eql(['db', 'jobs', 'mail', 'app']);
    });

    it('leave one edition when two replace at once', async () => {
      await c.load(edition('shop'));
      await Promise.allSettled([1, 2].map(() => c.load(edition('shop'), { replace: true })));
      expect(c.describe()).to.have.length(1);
    });

    it('are named as the fix of a duplicate bean', async () => {
      const shop = () => defineModule({ name: 'shop', register: (m) => m.registerObject(User, 'ann') });
      await c.load(shop());
      expect((await rejection(c.load(shop()), DuplicateBeanError)).message).to.include('{ replace: true }');
    });

    it('are errors under strict', async () => {
      const strict = makeContainer({ strict: true });
      await strict.load(edition('shop'));
      expect((await rejection(strict.load(edition('shop')), BeanbusError)).code).to.equal('MODULE_LOADED_TWICE');
      expect(strict.describe()).to.have.length(1);
    });

    it('refuse an unknown option', () => rejection(c.load(edition('shop'), { replaces: true }), InvalidArgumentError));
  });

  describe('under validate', () => {
    const both = ['ANNOTATIONS_IGNORED', 'MODULE_LOADED_TWICE'];
    const imports = [defineModule({ name: 'db' }), defineModule({ name: 'db' })];
    const app = defineModule({ name: 'app', imports, register: (m) => m.registerApplication(Guarded) });

    it('are silent for a module, and problems with strict', async () => {
      const warn = sinon.stub(console, 'warn');
      expect(codesOf(await validate(app))).to.eql([]);
      expect(codesOf(await validate(app, { strict: true }))).to.have.members(both);
      expect(warn.called).to.equal(false);
    });

    it('are problems of a container with strict, for as long as their cause lasts', async () => {
      await c.load(app);
      expect(codesOf(await validate(c))).to.eql([]);
      expect(codesOf(await validate(c, { strict: true }))).to.eql(both);
      await c.unload(app);
      expect(codesOf(await validate(c, { strict: true }))).to.eql([]);
    });
  });
});
