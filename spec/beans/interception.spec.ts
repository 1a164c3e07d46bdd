import { BeanCreationError, CircularDependencyError, InvalidArgumentError, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, failing, inScopes, KEPT, MADE, makeContainer, thrown } from '../support/helpers.js';

describe('decorators and interceptors', () => {
  const [Text, User] = [token('Text'), token('User')];
  const append = (suffix) => (text) => text + suffix;
  let c, log;
  beforeEach(() => ([c, log] = [makeContainer(), []]));
  const note = (step) => (it) => (log.push(step), it);

  class Till {
    #total = 0;
    add(n) {
      return (this.#total += n);
    }
    addTwice(n) {
      return (this.add(n), this.add(n));
    }
  }

  inScopes(MADE, (register) => {
    it('constructs in the stated order', () => {
      const interceptor = (n) => ({ aroundConstruct: note(`construct ${n}`), aroundGet: note(`get ${n}`) });
      register(c, User, () => note('factory')({ onPostConstruct: note('method') }), {
        interceptors: [interceptor(1), interceptor(2)],
        decorators: [note('decorator 1'), note('decorator 2')],
        postConstruct: note('option'),
      }).get(User);
      expect(log.join()).to.equal('factory,construct 1,construct 2,decorator 1,decorator 2,option,method,get 1,get 2');
    });

    it('runs aroundGet on every look-up and injection, and never keeps its result', () => {
      let n = 0;
      register(c, Text, () => 'v', { interceptors: [{ aroundGet: (text) => text + ++n }] });
      c.registerDependent(User, { useFactory: (text) => text, deps: [Text] });
      expect([c.get(Text), c.get(User), c.get(User), c.getAll(Text)[0]]).to.eql(['v1', 'v2', 'v3', 'v4']);
    });

    it('wraps calls from outside, the first interceptor outermost', () => {
      const around = (n) => ({
        aroundInvoke({ method, args, proceed }, bean) {
          log.push(`${n} ${bean.name}.${method}(${args})`);
          return proceed([args[0] * 2]);
        },
      });
      const till = register(c, Till, { interceptors: [around(1), {}, around(2)] }).get(Till);
      expect([till.addTwice(1), till instanceof Till, String(till)]).to.eql([8, true, '[object Object]']);
      expect(log).to.eql(['1 Till.addTwice(1)', '2 Till.addTwice(2)']);
    });

    it('applies what is added later to later instances', () => {
      register(c, Text, () => 'v');
      expect([c.get(Text), c.get(Text)]).to.eql(['v', 'v']);
      expect(c.addDecorator(Text, [append('a'), append('b')]).get(Text)).to.equal('vab');
      expect(c.addInterceptor(Text, [{ aroundGet: append('i') }]).get(Text)).to.equal('vabi');
      expect(c.interceptAll({ aroundGet: append('*') }).get(Text)).to.equal('vab*i');
    });
  });

  inScopes(KEPT, (register) => {
    it('calls each lifecycle method once, on the outermost wrapper that has it', async () => {
      const living = (name) => ({
        onPostConstruct: note(`${name} starts`),
        onPreDestroy: note(`${name} ends`),
        [Symbol.dispose]: note(`${name} released`),
      });
      const decorators = [() => ({ onPreDestroy: note('wrapper ends') }), () => ({})];
      register(c, User, () => living('inner'), { decorators }).get(User);
      await c.close();
      expect(log).to.eql(['inner starts', 'wrapper ends', 'inner released']);
    });

    it('gives the same intercepted instance each time', () => {
      register(c, Till, { interceptors: [{ aroundInvoke: (call) => call.proceed() }] });
      expect(c.get(Till) === c.get(Till)).to.equal(true);
    });
  });

  it('lets proceed be skipped, called later or called again', async () => {
    const ways = [
      () => 'skipped',
      async (call) => (await null, call.proceed()),
      (call) => (call.proceed(), call.proceed()),
    ];
    ways.forEach((aroundInvoke, qualifier) =>
      c.registerSingleton(Till, { qualifier, interceptors: [{ aroundInvoke }] }),
    );
    expect(await Promise.all(c.getAll(Till).map((till) => till.add(5)))).to.eql(['skipped', 5, 10]);
  });

  it('makes an interceptor from a function once, when first needed', () => {
    const make = sinon.spy((beans) => ({ aroundGet: append(beans.get(User)) }));
    c.registerDependent(Text, () => 'hi ', { interceptors: [make] }).registerObject(User, 'ann');
    expect([make.callCount, c.get(Text), c.get(Text), make.callCount]).to.eql([0, 'hi ann', 'hi ann', 1]);
  });

  it('reports an interceptor that needs its own bean, but lets a common one use beans', () => {
    c.registerApplication(Text, () => 'v', { interceptors: [(beans) => (beans.get(Text), {})] });
    thrown(() => c.get(Text), CircularDependencyError);
    c.registerApplication(User, () => 'ann').interceptAll((beans) => ({ aroundGet: append(beans.get(User)) }));
    expect(c.get(User)).to.equal('annann');
  });

  it('applies interceptAll to present and future beans that match', () => {
    c.registerObject(Text, 'a').registerApplication(User, () => 'u');
    c.interceptAll({ aroundGet: append('!') }, (bean) => bean.scope === 'object');
    c.registerObject(Text, 'b', { qualifier: 1 });
    expect([...c.getAll(Text), c.get(User)]).to.eql(['a!', 'b!', 'u']);
  });

  it('decorates a pending bean when it becomes ready', async () => {
    const gate = deferred();
    c.registerSingleton(Text, () => 'v', { postConstruct: () => gate.promise }).addDecorator(Text, [append('!')]);
    gate.resolve();
    expect(await c.getAsync(Text)).to.equal('v!');
  });

  it('changes nothing if an added decorator throws', () => {
    c.registerObject(Text, 'v');
    thrown(() => c.addDecorator(Text, [append('!'), failing('no')]), BeanCreationError);
    expect(c.get(Text)).to.equal('v');
  });

  it('refreshes an object through aroundConstruct and the decorators; holders keep the old value', () => {
    c.registerObject(Text, 'old', { interceptors: [{ aroundConstruct: append('c') }], decorators: [append('d')] });
    c.registerSingleton(User, { useFactory: (text) => text, deps: [Text] });
    expect([c.refreshObject(Text, 'new').get(Text), c.get(User)]).to.eql(['newcd', 'oldcd']);
  });

  it('refreshes an object that is still pending', () => {
    c.registerObject(Text, deferred().promise);
    expect(c.refreshObject(Text, 'new').get(Text)).to.equal('new');
  });

  it('refuses a wrapper that is missing or a promise', () => {
    const mistakes = [
      { decorators: [() => {}] },
      { decorators: [async (it) => it] },
      { interceptors: [{ aroundGet() {} }] },
    ];
    for (const options of mistakes) {
      thrown(() => makeContainer().registerDependent(Till, options).get(Till), InvalidArgumentError);
    }
  });

  it('wraps the failure of aroundGet and of a where', () => {
    c.registerObject(Text, 'v', { interceptors: [{ aroundGet: failing('denied') }] }).registerDependent(Till);
    expect(thrown(() => c.get(Text), BeanCreationError).cause.message).to.equal('denied');
    thrown(() => c.interceptAll({}, failing('no')).get(Till), BeanCreationError);
  });
});
