import {
  all,
  defineModule,
  forward,
  instance,
  InvalidArgumentError,
  named,
  optional,
  proxy,
  Startup,
  token,
  validate,
  ValidationError,
} from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, makeContainer, never, rejection } from '../support/helpers.js';

const [A, B, C, D, E] = ['A', 'B', 'C', 'D', 'E'].map(token);

describe('describe', () => {
  it('lists each bean with its state, and its declared and seen deps', async () => {
    const c = makeContainer().registerSingleton(A, never, { qualifier: 1 });
    c.registerSession(B, { useFactory() {}, deps: [optional(D), proxy(C)], dependsOn: [all(E)] });
    await c.load(defineModule({ name: 'm', register: (m) => m.registerApplication(C, (beans) => beans.get(B)) }));
    const before = c.describe();
    c.get(B);
    c.registerObject(B, 1, { onConflict: 'replace' }).get(C);
    const brief = ({ dependencies, key, ...rest }) => [
      key.name,
      ...Object.values(rest).slice(1),
      dependencies.map((dep) => `${dep.kind} ${dep.name}${dep.optional ? '?' : ''}`),
    ];
    expect([...before, c.describe()[1]].map(brief)).to.eql([
      ['A', 1, 'singleton', 'pending', 0, undefined, []],
      ['B', undefined, 'session', 'registered', 1, undefined, ['direct D?', 'proxy C', 'dependsOn E']],
      ['C', undefined, 'application', 'registered', 2, 'm', []],
      ['C', undefined, 'application', 'ready', 2, 'm', ['seen B']],
    ]);
  });
});

describe('validate', () => {
  let made;
  beforeEach(() => (made = sinon.spy()));
  afterEach(() => expect(made.called, 'something was constructed').to.equal(false));
  const needing = (...deps) => ({ useFactory: made, deps });
  const module = (register, ...imports) => defineModule({ name: 'shop', imports, register });
  const found = async (register, options) =>
    (await validate(module(register), options)).problems.map((it) => `${it.code} ${it.path.join('>')}`);

  it('reports every problem at once, numbered, with its path and its fix', async () => {
    const { problems } = await validate(
      module((m) => {
        m.registerSingleton(A, needing(B)).registerDependent(B, needing(named(C, 'smpt'), D));
        m.registerObject(C, 1, { qualifier: 'smtp' }).registerSession(D, needing(E));
        m.registerSession(E, needing(D)).registerSession(E, needing());
      }),
    );
    expect(new ValidationError(problems).message).to.equal(`The wiring has 4 problems:

1) E is already registered by module "shop".
   Give one a qualifier, or pass onConflict: 'replace' or 'keep'.

2) No bean for C with qualifier "smpt".
   Needed by: A -> B -> C
   C is registered with: "smtp". Did you mean "smtp"?

3) D depends on itself.
   Needed by: D -> E -> D
   Break the cycle, or inject one of its beans late, with proxy() or instance().

4) A (singleton) outlives D (session), so it cannot hold it.
   Needed by: A -> B -> D
   Inject proxy(D) or instance(D), or give A the session scope.`);
  });

  it('accepts late deps that close a cycle or reach a shorter scope, and deps that may be absent', async () => {
    const register = (m) =>
      m
        .registerSingleton(A, needing(proxy(B), instance(A), optional(C), all(C), instance(C), optional(proxy(C))))
        .registerSession(B, needing(A));
    expect(await found(register)).to.eql([]);
  });

  it('checks proxies, dependsOn, all and forward', async () => {
    const register = (m) => {
      m.registerApplication(A, { ...needing(proxy(E), proxy(B), all(D)), dependsOn: [A] }).registerDependent(
        B,
        needing(),
      );
      m.registerApplication(C, needing(forward(() => undefined))).registerSession(D, { ...needing(), qualifier: 1 });
    };
    expect(await found(register)).to.eql([
      'INVALID_ARGUMENT ',
      'BEAN_NOT_FOUND A>E',
      'INVALID_ARGUMENT A>B',
      'CIRCULAR_DEPENDENCY A>A',
      'SCOPE_MISMATCH A>D',
    ]);
  });

  it('knows that a session outlives a request, and assumes nothing of other scopes', async () => {
    const register = (m) =>
      m
        .registerSession(A, needing(B, C))
        .registerScoped('request', B, needing(D, C))
        .registerScoped('job', C, needing())
        .registerSession(D, needing());
    expect(await found(register)).to.eql(['SCOPE_MISMATCH A>B']);
  });

  it('reports cycles that share a bean', async () => {
    const register = (m) =>
      m.registerApplication(A, needing(B, C)).registerApplication(B, needing(A)).registerApplication(C, needing(A));
    expect(await found(register)).to.eql(['CIRCULAR_DEPENDENCY A>B>A', 'CIRCULAR_DEPENDENCY C>A>C']);
  });

  it('registers for the given environment', async () => {
    const register = (m) => m.registerSingleton(A, needing(B)).registerObject(B, 1, { environments: ['test'] });
    expect([await found(register), await found(register, { environment: 'test' })]).to.eql([
      ['BEAN_NOT_FOUND A>B'],
      [],
    ]);
    await rejection(validate(makeContainer(), { environment: 'test' }), InvalidArgumentError);
    await rejection(validate({}), InvalidArgumentError);
  });

  it('lists the beans whose deps are hidden', async () => {
    const c = makeContainer()
      .registerApplication(A, made)
      .registerDependent(B, { ...needing(), interceptors: [made] });
    expect((await validate(c.registerObject(C, 1))).unchecked.map((bean) => bean.name)).to.eql(['A', 'B']);
  });

  it('lets register read a plain object, and reports one that makes a bean or throws', async () => {
    const reading = (key) => (m) =>
      m.registerObject(A, 1).registerObject(B, 1, { postConstruct: made }).registerSingleton(C, made).get(key);
    expect(await Promise.all([A, B, C].map((key) => found(reading(key))))).to.eql([
      [],
      ['INVALID_ARGUMENT B'],
      ['INVALID_ARGUMENT C'],
    ]);
    const { problems } = await validate(module((m) => m.registerSingleton(A, needing(B)), module(failing('no key'))));
    expect(problems.map((it) => it.message.split('\n')[0])).to.eql([
      'Module "shop" could not register: no key',
      'No bean for B.',
    ]);
  });

  it("follows a child's deps into the beans that it hides from itself", async () => {
    const child = makeContainer().registerDependent(A, needing(B)).registerDependent(B, needing(C)).createChild();
    expect((await validate(child.registerObject(B, 1).registerObject(C, 1))).problems.map((it) => it.path)).to.eql([
      ['A', 'B', 'C'],
    ]);
  });

  it('takes a chain of 20,000 beans, and refuses only one of dependents', async () => {
    const keys = Array.from({ length: 20_000 }, (_, i) => token(`K${i}`));
    const chain = (method) => (m) => keys.forEach((key, i) => m[method](key, needing(...keys.slice(i + 1, i + 4))));
    expect(await found(chain('registerApplication'))).to.eql([]);
    expect((await found(chain('registerDependent'))).map((it) => it.split(' ')[0])).to.eql(['LIMIT_EXCEEDED']);
  });

  it('stops start() before Startup, until the wiring is mended', async () => {
    const [c, started] = [makeContainer().registerApplication(A, needing(B)), sinon.spy()];
    c.events.subscribe(Startup, started);
    const error = await rejection(c.start(), ValidationError);
    expect([error.code, error.problems.length, started.called]).to.eql(['VALIDATION_FAILED', 1, false]);
    await c.registerObject(B, 1).start();
    expect(started.callCount).to.equal(1);
  });
});
