import {
  all,
  AmbiguousBeanError,
  ApplicationScoped,
  BeanNotFoundError,
  defineModule,
  DuplicateBeanError,
  inject,
  instance,
  InvalidArgumentError,
  Observes,
  optional,
  proxy,
  token,
  validate,
} from 'beanbus';
import { expect } from 'chai';
import { deferred, failing, inScopes, logging, MADE, makeContainer, rejection, thrown } from '../support/helpers.js';

const [Check, User, Ping] = ['Check', 'User', 'Ping'].map((name) => token(name));
const multi = { multi: true };

describe('multi beans', () => {
  let c;
  const add = (container, ...values) => values.reduce((it, value) => it.registerObject(Check, value, multi), container);
  beforeEach(() => (c = makeContainer()));

  inScopes(MADE, (register) => {
    it('are listed in registration order, under their key and their as keys', async () => {
      register(c, Check, () => 'a', multi);
      register(c, User, () => 'b', { ...multi, as: [Check] });
      register(c, Check, { useFactory: () => 'c', qualifier: 'q', ...multi });
      register(c, Check, () => 'd', multi);
      c.registerDependent(Ping, { useFactory: (checks) => checks, deps: [all(Check)] });
      for (const listed of [c.getAll(Check), await c.getAllAsync(Check), c.get(Ping)])
        expect(listed).to.eql([...'abcd']);
      expect([c.getByType(Check), c.describe().length]).to.eql([[undefined, 'q'], 5]);
    });
  });

  it('answer a look-up for one while there is only one, and after the others go', async () => {
    add(c, 'a').registerDependent(User, { useFactory: (it) => it, deps: [Check] });
    expect([c.get(Check), c.get(User)]).to.eql(['a', 'a']);
    c.registerObject(Ping, 'b', { ...multi, as: [Check] });
    for (const key of [Check, User]) thrown(() => c.get(key), AmbiguousBeanError);
    await c.destroy(Ping);
    expect([c.get(Check), c.get(User)]).to.eql(['a', 'a']);
  });

  const asks = {
    getOptional: () => c.getOptional(Check),
    getAsync: () => c.getAsync(Check),
    'an optional dep': () => c.registerDependent(User, { useFactory: (it) => it, deps: [optional(Check)] }).get(User),
    inject: () => c.registerDependent(User, () => inject(Check)).get(User),
    'an optional proxy': () => c.registerDependent(User, () => inject(optional(proxy(Check))).size).get(User),
    'an Instance': () => c.getInstance(Check).get(),
    dependsOn: () => c.registerApplication(User, () => 1, { dependsOn: [Check] }).get(User),
    destroy: () => c.destroy(Check),
    addDecorator: () => c.addDecorator(Check, []),
    isReady: () => c.isReady(Check),
  };
  for (const [name, ask] of Object.entries(asks)) {
    it(`are ambiguous to ${name}`, async () => {
      add(c, 'a', 'b');
      await rejection(Promise.resolve().then(ask), AmbiguousBeanError);
      expect(c.isRegistered(Check)).to.equal(true);
    });
  }

  it('are listed in the error', async () => {
    class Stock {}
    await c.load(
      defineModule({ name: 'shop', register: (m) => m.registerSession(Check, { useClass: Stock, ...multi }) }),
    );
    const { message, code } = thrown(() => add(c, 'a').get(Check));
    expect(code).to.equal('AMBIGUOUS_BEAN');
    expect(message)
      .to.include('2 beans match Check:\n  Check (Stock, session, module "shop")\n  Check (object)')
      .and.include('primary: true');
  });

  it('are found ambiguous by validate, in any dep for one', async () => {
    const deps = [Check, optional(Check), instance(Check), all(Check)];
    const { problems } = await validate(add(c, 'a', 'b').registerDependent(User, { useFactory() {}, deps }));
    expect(problems.map(({ code, path }) => [code, ...path])).to.eql(
      Array(3).fill(['AMBIGUOUS_BEAN', 'User', 'Check']),
    );
  });

  it('conflict with a bean that is not multi, either way round', () => {
    expect(thrown(() => add(c, 'a').registerObject(Check, 'b'), DuplicateBeanError).message).to.include('multi: true');
    thrown(() => add(makeContainer().registerObject(Check, 'b'), 'a'), DuplicateBeanError);
    expect(add(c, 'b').registerObject(Check, 'c', { onConflict: 'keep' }).getAll(Check)).to.eql(['a', 'b']);
    expect(c.registerObject(Check, 'd', { onConflict: 'replace' }).getAll(Check)).to.eql(['d']);
    expect(c.registerObject(Check, 'e', { onConflict: 'replace', ...multi }).getAll(Check)).to.eql(['e']);
  });

  it('come back when the load that replaced them fails', async () => {
    const register = (m) => (m.registerObject(Check, 'c', { onConflict: 'replace' }), failing('no')());
    await rejection(add(c, 'a', 'b').load(defineModule({ name: 'broken', register })));
    expect(c.getAll(Check)).to.eql(['a', 'b']);
  });

  it('take the place of a bean that is still ending', async () => {
    const gate = deferred();
    c.registerObject(User, 0, { dispose: () => gate.promise, dependsOn: [] }).registerObject(Check, 'old');
    c.registerSingleton(Ping, { useFactory: () => 1, dispose: () => gate.promise, deps: [Check] });
    const ending = Promise.all([c.destroyScope('object'), c.destroy(Ping)]);
    expect(add(c, 'a').getAll(Check)).to.eql(['a']);
    gate.resolve();
    await ending;
    expect(c.get(Check)).to.equal('a');
  });

  it('add up across children and layers, until a bean that is not multi hides them', async () => {
    const child = add(add(c, 'a').createChild(), 'b');
    add(c.pushLayer(), 'c');
    expect([c.getAll(Check), child.getAll(Check)]).to.eql([[...'ac'], [...'abc']]);
    c.pushLayer().registerObject(Check, 'only');
    expect([c.getAll(Check), child.getAll(Check), child.describe().length]).to.eql([['only'], ['b'], 1]);
    await c.popLayer().then(() => c.popLayer());
    expect(child.getAll(Check)).to.eql(['a', 'b']);
  });

  it('each end with destroyByType, and each observe', async () => {
    const log = [];
    for (const name of 'ab') {
      @ApplicationScoped({ multi: true, as: [Check] })
      class Plugin extends logging(name, log) {
        @Observes(Ping) hear() {
          log.push(name);
        }
      }
      c.register(Plugin);
    }
    c.events.fire(Ping, 1);
    await c.destroyByType(Check);
    expect([log, c.isRegistered(Check)]).to.eql([['a', 'b', 'end b', 'end a'], false]);
  });
});

describe('a primary bean', () => {
  let c;
  const primary = (qualifier) => ({ primary: true, qualifier });
  beforeEach(() => (c = makeContainer()));

  it('is chosen among multi beans', () => {
    c.registerObject(Check, 'a', multi).registerObject(Check, 'b', { ...multi, primary: true });
    expect([c.get(Check), c.getAll(Check)]).to.eql(['b', ['a', 'b']]);
  });

  it('answers unqualified look-ups, unless a bean is registered there', async () => {
    c.registerObject(Check, 'smtp', primary('smtp')).registerObject(Check, 'file', { qualifier: 'file' });
    expect([c.get(Check), c.getAll(Check), c.isRegistered(Check)]).to.eql(['smtp', ['smtp', 'file'], true]);
    thrown(() => c.get(Check, { qualifier: 'other' }), BeanNotFoundError);
    expect(c.registerObject(Check, 'plain').get(Check)).to.equal('plain');
    expect(c.createChild().registerObject(Check, 'own', primary('own')).get(Check)).to.equal('plain');
    await c.destroy(Check);
    expect(c.get(Check)).to.equal('smtp');
  });

  it('is ambiguous with a second one, unless that is in a nearer layer', () => {
    c.registerObject(Check, 'a', primary('a'));
    expect(c.createChild().registerObject(Check, 'b', primary('b')).get(Check)).to.equal('b');
    thrown(() => c.registerObject(Check, 'c', primary('c')).get(Check), AmbiguousBeanError);
  });

  it('ends after the holder of an unqualified proxy', async () => {
    const log = [];
    c.registerSingleton(User, () => inject(proxy(Check)), { dispose: () => log.push('holder') });
    await c.registerSingleton(Check, { useClass: logging('primary', log), ...primary('a') }).close();
    expect(log).to.eql(['holder', 'end primary']);
  });
});

describe('a list of environments', () => {
  const module = defineModule({
    name: 'm',
    register: (m) =>
      m
        .registerObject(Check, 1, { environments: ['eu', 'ci'] })
        .registerDependent(User, { useFactory() {}, deps: [Check] }),
  });

  it('needs one match, in children too', async () => {
    const child = makeContainer({ environment: ['prod', 'eu'] }).createChild();
    await child.load(module);
    expect(child.isRegistered(Check)).to.equal(true);
    expect((await validate(child, { environment: ['eu', 'prod'] })).problems).to.eql([]);
    await rejection(validate(child, { environment: 'eu' }), InvalidArgumentError);
    expect((await validate(module, { environment: ['prod', 'us'] })).problems).to.have.length(1);
  });

  it('holds only names', () => void thrown(() => makeContainer({ environment: ['eu', 7] }), InvalidArgumentError));
});
