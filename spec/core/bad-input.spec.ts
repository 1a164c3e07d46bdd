import {
  all,
  ANY,
  defineModule,
  forward,
  instance,
  InvalidArgumentError,
  named,
  optional,
  proxy,
  token,
  Container,
} from 'beanbus';
import { expect } from 'chai';
import { makeContainer, rejection } from '../support/helpers.js';

describe('bad input from plain JavaScript', () => {
  class Db {}
  class Orders {}
  const Url = token('Url');
  const noop = () => {};

  const mistakes = [
    [() => token(''), 'A token needs a name'],
    [() => new Container({ nme: 'x' }), 'Did you mean "name"?'],
    [() => new Container({ storage: {} }), 'an object with run and getStore'],
    [() => new Container('shop'), 'cannot take "shop" as its options'],
    [() => Container.named(7), 'a non-empty string'],
    [(c) => c.registerSingleton(undefined), 'An import cycle is the usual cause'],
    [(c) => c.registerObject('url', 1), `is "url", not a class or a token`],
    [(c) => c.registerApplication(Orders, { deps: [Url, undefined] }), 'deps[1] of Orders is undefined'],
    [(c) => c.registerApplication(Orders, { deps: [optional(named(undefined, 1))] }), 'deps[0] of Orders'],
    [(c) => c.registerApplication(Orders, { deps: Db }), 'cannot take Db as "deps"'],
    [(c) => c.registerApplication(Orders, { dep: [Db] }), 'Did you mean "deps"?'],
    [(c) => c.registerApplication(Orders, [Db]), 'cannot take an array as its options'],
    [(c) => c.registerApplication(Orders, Db), 'Write { useClass: Db }'],
    [(c) => c.registerApplication(Orders, { useFactory: Db }), 'Write { useClass: Db }'],
    [(c) => c.registerApplication(Orders, { useFactory: 1 }), 'has 1 as useFactory'],
    [(c) => c.registerApplication(Orders, { useClass: undefined }), 'import cycle'],
    [(c) => c.registerApplication(Orders, { useClass: () => 1 }), 'no class to construct'],
    [(c) => c.registerApplication(Orders, { useClass: Db, useFactory: noop }), 'in two ways'],
    [(c) => c.registerApplication(Orders, {}, {}), 'where a factory belongs'],
    [(c) => c.registerApplication(Url), 'no class to construct'],
    [(c) => c.registerApplication(String), 'no class to construct'],
    [(c) => c.registerApplication(Orders, { as: [undefined] }), 'as[0] of Orders'],
    [(c) => c.registerApplication(Orders, { decorators: [1] }), 'each entry a function'],
    [(c) => c.registerApplication(Orders, { onConflict: 'overwrite' }), "'throw', 'keep' or 'replace'"],
    [(c) => c.registerApplication(Orders, { qualifier: ANY }), 'ANY is for event subscribers'],
    [(c) => c.registerApplication(Orders, { registerIf: async () => false }), 'true or false'],
    [(c) => c.registerApplication(Orders, { interceptors: [Db] }), 'For a class, pass an instance'],
    [(c) => c.registerApplication(Orders, { interceptors: [{ aroundGets: noop }] }), 'Did you mean "aroundGet"?'],
    [(c) => c.registerApplication(Orders, { deps: [proxy(all(Db))] }), 'around a dep that it cannot take'],
    [(c) => c.registerApplication(Orders, { deps: [instance(proxy(Db))] }), 'around a dep that it cannot take'],
    [(c) => c.registerApplication(Orders, { dependsOn: [proxy(Db)] }), 'cannot be waited for'],
    [(c) => c.registerSingleton(Orders, { deps: [forward(1)] }), 'The argument of forward'],
    [(c) => c.registerDependent(Orders, { signalsReady: true }), 'no one instance to signal'],
    [(c) => c.get(undefined), 'import cycle'],
    [(c) => c.get(Db, 'eu'), 'cannot take "eu" as its options'],
    [(c) => c.getAsync(Db, { args: 1 }), 'Pass an array'],
    [(c) => c.getAll({}), 'The key of getAll is an object'],
    [(c) => c.destroy('Db'), 'not a class or a token'],
    [(c) => c.disposeScope(Db), 'The name of a scope'],
    [(c) => c.whenReady(Db, { timeout: -1 }), 'milliseconds'],
    [(c) => c.signalReady(Db), 'signalsReady: true'],
    [(c) => c.addDecorator(Db, noop), 'an array'],
    [(c) => c.interceptAll({}, true), 'The second argument of interceptAll'],
    [(c) => c.refreshObject(Db, 1), 'a bean from registerObject'],
    [(c) => c.registerScoped('singleton', Orders), 'a scope that has contexts'],
    [(c) => c.registerScoped(Orders), 'The scope of registerScoped'],
    [(c) => c.registerSession(Orders, { provided: true, useClass: Db }), 'in two ways'],
    [(c) => c.registerApplication(Orders, { provided: true }), 'has no option "provided"'],
    [(c) => c.openContext('application'), 'a scope that has contexts'],
    [(c) => c.openContext('job', { idle: 1 }), 'Its options are: id, idleTimeout'],
    [(c) => c.openContext('job').run(noop), 'new AsyncLocalStorage()'],
    [(c) => c.openContext('job').provide(Db, new Db()), '{ provided: true }'],
    [(c) => c.createChild({ storage: {} }), 'has no option "storage"'],
    [(c) => c.pushLayer(1), 'The name of a layer'],
    [(c) => c.load({ name: 'm', register: noop }), 'Pass what defineModule gives'],
    [() => defineModule(), 'Pass an object'],
    [() => defineModule({ name: 'm', register: [] }), 'cannot take an array as "register"'],
    [() => defineModule({ name: 'm', imports: [undefined], register: noop }), 'import cycle'],
    [(c) => c.createChild().addDecorator(Db, []), 'belongs to a parent container'],
    [(c) => c.events.fire({ id: 1 }), 'has no class to route it by'],
    [(c) => c.events.fire('ping'), 'has no class to route it by'],
    [(c) => c.events.fire(Object.create(null)), 'has no class to route it by'],
    [(c) => c.events.fire(noop, 1), 'is no key'],
    [(c) => c.events.fireWait(Db), 'Pass new Db()'],
    [(c) => c.events.fire(new Db(), { qualifer: 1 }), 'Did you mean "qualifier"?'],
    [(c) => c.events.subscribe(Db), 'The handler of events.subscribe'],
    [(c) => c.events.subscribe(Db, noop, { concurrency: 1 }), 'has no option "concurrency"'],
    [(c) => c.events.subscribe(Db, noop, { priority: NaN }), 'Pass a number'],
    [(c) => c.events.subscribeAsync(Db, noop, { concurrency: 0 }), '1 or more'],
    [(c) => c.events.subscribeAsync(Db, noop, { retry: 3 }), 'count, delay'],
    [(c) => c.events.subscribeAsync(Db, noop, { retry: { delay: 3 } }), '"count" of retry'],
    [(c) => c.events.subscribeIsolate(Db, noop), 'what workerPool of beanbus/workers gives'],
    [(c) => c.streams.subscribe(Url, noop, { qualifier: ANY }), 'one qualifier'],
    [(c) => c.streams.connect(Url, 7), 'Pass an Observable'],
  ];

  for (const [mistake, advice] of mistakes) {
    it(`${String(mistake).replace(/^.*?=>/, '')} says: ${advice}`, async () => {
      const c = makeContainer().registerApplication(Db);
      const error = await rejection((async () => mistake(c))(), InvalidArgumentError);
      expect(error.message).to.include(advice);
      expect(error).to.include({ code: 'INVALID_ARGUMENT', name: 'InvalidArgumentError' });
      expect([c.get(Db), c.isRegistered(Orders)]).to.eql([new Db(), false]);
    });
  }
});
