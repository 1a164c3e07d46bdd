import {
  BeanCreationError,
  BeanNotReadyError,
  CircularDependencyError,
  ContextNotActiveError,
  inject,
  token,
} from 'beanbus';
import { expect } from 'chai';
import { failing, logging, makeServerContainer, thrown, tick } from '../support/helpers.js';

describe('a dependent whose first results needed no hooks', () => {
  const [Made, Holder] = [token('Made'), token('Holder')];
  const forms = { useFactory: (make) => ({ useFactory: make }), 'a resolver': (make) => () => make() };

  for (const [name, form] of Object.entries(forms)) {
    describe(`made by ${name}`, () => {
      let c, make;
      beforeEach(() => {
        make = () => ({});
        c = makeServerContainer().registerDependent(
          Made,
          form(() => make()),
        );
        for (const _ of [1, 2, 3]) c.get(Made);
      });

      for (const hook of ['onPostConstruct', 'onPreDestroy', Symbol.dispose, Symbol.asyncDispose]) {
        it(`still runs a later one's ${String(hook)}`, async () => {
          let calls = 0;
          make = () => ({ [hook]: () => calls++ });
          c.registerApplication(Holder, { useFactory: () => 1, deps: [Made] }).get(Holder);
          await c.close();
          expect(calls).to.equal(1);
        });
      }

      it('is still disposed with a layer that it has used', async () => {
        const Db = token('Db');
        c.registerObject(Db, 'real').registerApplication(Holder, (beans) => beans.get(Made));
        make = () => inject(Db);
        expect(c.pushLayer().registerObject(Db, 'fake').get(Holder)).to.equal('fake');
        await c.popLayer();
        expect(c.get(Holder)).to.equal('real');
      });

      it('takes a decorator that is added while it is being made', () => {
        make = () => (c.addDecorator(Made, [(it) => `${it}!`]), 'made');
        expect(c.get(Made)).to.equal('made!');
      });

      it('still finds a cycle through one that has failed', async () => {
        let seen;
        c.registerDependent(Holder, (beans) => tick().then(() => (seen = thrown(() => beans.get(Made)))));
        make = () => (c.getAsync(Holder).catch(() => {}), failing('no')());
        thrown(() => c.get(Made), BeanCreationError);
        await tick();
        expect(seen).to.be.instanceOf(CircularDependencyError);
      });

      it('still waits for a promise', () => {
        make = async () => 1;
        thrown(() => c.get(Made), BeanNotReadyError);
      });

      it('still takes nothing, and a Proxy that throws on or answers to any name', () => {
        for (const value of [
          undefined,
          null,
          ...[failing('unknown'), () => failing('called')].map((get) => new Proxy({}, { get })),
        ]) {
          make = () => value;
          expect(c.get(Made) === value).to.equal(true);
        }
      });

      it('reads nothing from a factory of Proxies', () => {
        const read = [];
        c.registerDependent(
          Holder,
          form(() => new Proxy({}, { get: (_, key) => void read.push(key) })),
        );
        for (const _ of [1, 2, 3]) c.get(Holder);
        expect(read).to.eql([]);
      });
    });
  }
});

describe('a bean whose first instances needed no hooks', () => {
  const Dep = token('Dep');
  let c, log, during, Plain, Part;

  beforeEach(() => {
    [c, log, during] = [makeServerContainer(), [], () => {}];
    Part = logging('Part', log);
    Plain = class {
      constructor(...args) {
        this.args = args;
        during(this);
      }
    };
    c.registerDependent(Part);
  });
  const session = () => c.openContext('session');

  for (const scope of ['Session', 'Dependent']) {
    describe(`as ${scope.toLowerCase()}`, () => {
      const warm = (options) => [1, 2].map(() => session().get(Plain), c[`register${scope}`](Plain, options));

      it('still wraps a failure, releases its parts and recovers', () => {
        warm();
        during = () => (inject(Part), failing('no')());
        const next = session();
        thrown(() => next.get(Plain), BeanCreationError);
        during = () => {};
        expect([next.get(Plain).args, log]).to.eql([[], ['end Part']]);
      });

      it('still finds a cycle, and takes args', () => {
        warm();
        expect(session().get(Plain, { args: [1] }).args).to.eql([1]);
        during = () => inject(Plain);
        expect(thrown(() => session().get(Plain), CircularDependencyError).path).to.have.length(2);
      });

      it('still runs postConstruct and dependsOn for each instance', () => {
        c.registerDependent(Dep, () => log.push('dep'));
        warm({ postConstruct: () => log.push('post'), dependsOn: [Dep] });
        expect(log).to.eql(['dep', 'post', 'dep', 'post']);
      });

      it('is still disposed with a layer that it was built on', async () => {
        c.registerObject(Dep, 'base').registerSession(Part, { deps: [Plain], qualifier: 1 });
        warm({ deps: [Dep] });
        c.pushLayer().registerObject(Dep, 'top');
        const next = session();
        next.get(Part, { qualifier: 1 });
        await c.popLayer();
        expect(next.get(Part, { qualifier: 1 }).deps[0].args).to.eql(['base']);
      });
    });
  }

  it('lives in its own context, with its lifecycle methods, though asked for from a nested one', async () => {
    c.registerSession(Plain);
    session().get(Plain);
    during = (self) => Object.assign(self, { home: c.findContext('request'), onPreDestroy: () => log.push('end') });
    const [first, second] = [session(), session()];
    expect(first.openContext('request').get(Plain)).to.equal(first.get(Plain)).and.include({ home: undefined });
    expect(second.get(Plain)).to.equal(second.get(Plain));
    await Promise.all([first.destroy(), second.destroy()]);
    expect(log).to.eql(['end', 'end']);
  });

  it('waits for a post-construct method that only a later instance has', async () => {
    c.registerSession(Plain);
    session().get(Plain);
    during = (self) => (self.onPostConstruct = tick);
    const next = session();
    for (const _ of [1, 2]) thrown(() => next.get(Plain), BeanNotReadyError);
    expect(await next.getAsync(Plain)).to.equal(next.get(Plain));
  });

  it('is not handed out if its own constructor ends its context, the first time or later', async () => {
    const endingOwn = () => {
      const own = session();
      during = (self) => ((self.onPreDestroy = () => log.push('end')), void own.destroy());
      thrown(() => own.get(Plain), ContextNotActiveError);
    };
    c.registerSession(Plain);
    endingOwn();
    endingOwn();
    await tick();
    expect(log).to.eql(['end', 'end']);
  });

  it('runs the hooks of later instances once one has been seen to have some', async () => {
    c.registerDependent(Plain).get(Plain);
    during = (self) => (self.onPostConstruct = () => log.push('start'));
    [await c.getAsync(Plain), c.get(Plain)];
    expect(log).to.eql(['start', 'start']);
  });

  it('runs a hook that each instance of a factory gains later', async () => {
    c.registerSession(Dep, () => ({ onPreDestroy: undefined }));
    for (const user of ['ann', 'bo', 'cy']) {
      const own = session();
      own.get(Dep).onPreDestroy = () => log.push(user);
      await own.destroy();
    }
    expect(log).to.eql(['ann', 'bo', 'cy']);
  });

  it('still leaves each dependent that needs ending to its owner', async () => {
    c.registerDependent(Dep, { useFactory: () => 1, dispose: () => log.push('dep') }).registerDependent(Plain, {
      deps: [Part],
    });
    c.registerSingleton(Part, { qualifier: 1, deps: [Dep, Dep, Plain, Plain] });
    await c.close();
    expect(log).to.eql(['end Part', 'end Part', 'end Part', 'dep', 'dep']);
  });
});
