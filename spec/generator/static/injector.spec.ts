// What the random projects do not reach, and where a static injector differs from a container.
import { AsyncLocalStorage } from 'node:async_hooks';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import sinon from 'sinon';
import { project } from '../support.js';

const HEAD = `import type { Events, Interceptor, Streams } from 'beanbus';
  export const log: unknown[] = [];
  /** What the test decides later. */
  export const later: Record<string, (...args: any[]) => any> = {};`;

/** The project's exports and its `Injector`. */
async function build(source: string) {
  const app = project({ 'beans.ts': `${HEAD}\n${source}` });
  const text = await app.output({ static: true });
  return { text, ...(await app.load("export * from './beans.js'; export { Injector } from './beans.gen.js';")) };
}

const never = () => new Promise(() => {});
const tick = () => new Promise((resolve) => setImmediate(resolve));
const failureOf = (promise) =>
  promise.then(
    () => expect.fail('It did not reject.'),
    (error) => error,
  );
const codeOf = (work) => expect(work).to.throw().with.property('code');

describe('a static injector', function () {
  this.timeout(60_000);

  describe("and a user's AsyncLocalStorage values", () => {
    async function started(source) {
      const [built, storage] = [await build(source), new AsyncLocalStorage()];
      built.later.note = (name) => built.log.push(`${name} ${storage.getStore()}`);
      return { ...built, storage, app: await storage.run('boot', () => built.Injector.create()) };
    }

    it('keeps them out of a shared bean, however that is first asked for', async () => {
      const { app, log, storage, Sold } = await started(`
        export class Sold {} export interface Db {}
        /** @Produces application */ export async function connect(): Promise<Db> { await 0; later.note('Db'); return {}; }
        /** @ApplicationScoped */ export class Orders { constructor(_: Db) { later.note('Orders'); } }
        /** @ApplicationScoped */ export class Mailer { constructor() { later.note('Mailer'); } }
        /** @ApplicationScoped */ export class Clock { constructor() { later.note('Clock'); } onPreDestroy() {} }
        /** @ApplicationScoped @Entrypoint */ export class Shop { constructor(readonly mailer: () => Mailer) { later.note('Shop'); } }
        /** @ApplicationScoped */ export class Audit { constructor() { later.note('Audit'); } /** @Observes */ on(_: Sold) { later.note('on'); } }
        /** @Dependent @Entrypoint */ export class Job { constructor(_: Clock) { later.note('Job'); } }
        /** @SessionScoped @Entrypoint */ export class Cart { constructor(_: Orders) { later.note('Cart'); } }`);
      await storage.run('ann', async () => {
        await app.openSession().cart;
        app.shop.mailer();
        void app.job;
        app.events.fire(new Sold());
      });
      expect(log.join()).to.equal(
        'Db boot,Orders boot,Cart ann,Shop boot,Mailer boot,Clock boot,Job ann,Audit boot,on ann',
      );
    });

    it('keeps them out after a construction has failed', async () => {
      const { app, log, storage } = await started(`
        /** @ApplicationScoped */ export class Db { constructor() { if (later.note('Db') === 1) throw new Error('down'); } }`);
      expect(() => storage.run('ann', () => app.db)).to.throw('down');
      storage.run('bob', () => app.db);
      expect(log).to.eql(['Db boot', 'Db boot']);
    });
  });

  describe('and its getters', () => {
    it('gives a value where only a singleton is asynchronous, and a promise where making may wait', async () => {
      const { Injector } = await build(`
        export interface Db { name: string }
        /** @Produces singleton */ export async function connect(): Promise<Db> { return { name: 'db' }; }
        /** @ApplicationScoped */ export class Orders { constructor(readonly db: Db) {} }
        /** @ApplicationScoped */ export class Cache { async onPostConstruct() {} }`);
      const app = await Injector.create();
      expect(app.orders.db.name).to.equal('db');
      expect(app.cache).to.be.a('promise');
    });

    it('makes a function that gives undefined only once', async () => {
      const { Injector, log } = await build(`
        export type Flag = boolean | undefined;
        /** @Produces application */ export function read(): Flag { log.push('read'); return undefined; }`);
      const app = await Injector.create();
      expect([app.flag, app.flag, log]).to.eql([undefined, undefined, ['read']]);
    });

    it('keeps beans apart from its own names and from the globals that it uses', async () => {
      const names = 'Close Then Scope Instance Promise Error Set App Self Parent Injector2 Step Symbol'.split(' ');
      const { Injector } = await build(`
        ${names.map((name) => `/** @SessionScoped */ export class ${name} { onPreDestroy() {} }`).join('\n')}
        export interface Db {}
        /** @Produces */ export async function scope(): globalThis.Promise<Db> { return {}; }
        /** @Dependent */ export class User { constructor(scope: Db, self: Self, makeDb: Db, readonly fault: Close) {} }`);
      const session = (await Injector.create()).openSession();
      expect((await session.user).fault).to.equal(session.close2);
      await session.destroy();
    });

    it('declares each helper under a name that an import cannot take', async () => {
      const text = readFileSync('spec/generator/static/golden/everything/beans.gen.ts', 'utf8');
      const helpers = text.slice(text.indexOf('function fault'), text.indexOf('class AppScope'));
      const names = [...helpers.matchAll(/^(?:declare |async )?(?:class|function|type|interface|const) (\w+)/gm)];
      const built = await build(names.map(([, name]) => `/** @Dependent */ export class ${name} {}`).join('\n'));
      for (const [, name] of names) expect(built.text).to.contain(`${name} as ${name}2`);
    });

    it('names a value that was not provided', async () => {
      const { Injector } = await build('/** @Provided */ export interface Config {}');
      expect((await failureOf(Injector.create({}))).message).to.equal(
        'Config has not been provided. Pass it as config.',
      );
    });

    it("throws a constructor's own error", async () => {
      const { Injector, later } = await build(
        '/** @ApplicationScoped */ export class A { constructor() { later.make!(); } }',
      );
      const error = new Error('no');
      later.make = sinon.stub().throws(error);
      const app = await Injector.create();
      expect(() => app.a).to.throw(error);
    });

    it('says that it is closed', async () => {
      const { Injector } = await build('/** @Dependent */ export class A {}');
      const app = await Injector.create();
      await app.close();
      expect(() => app.a)
        .to.throw('The injector is closed')
        .with.property('code', 'CONTAINER_CLOSED');
    });
  });

  describe('and providers', () => {
    const CYCLE = `
      /** @ApplicationScoped */ export class Hen { constructor(readonly egg: () => Egg) { later.hatch?.(egg); } }
      /** @ApplicationScoped */ export class Egg { constructor(readonly hen: Hen) {} }`;

    it('lets one break a cycle', async () => {
      const app = await (await build(CYCLE)).Injector.create();
      expect(app.hen.egg().hen).to.equal(app.hen);
    });

    it('names the cycle if one is called too soon', async () => {
      const { Injector, later } = await build(CYCLE);
      later.hatch = (egg) => egg();
      const app = await Injector.create();
      expect(() => app.hen).to.throw('Hen depends on itself');
    });

    it('throws for a bean that is pending, and gives it once it is ready', async () => {
      const { Injector } = await build(`
        /** @ApplicationScoped */ export class Slow { async onPostConstruct() {} }
        /** @ApplicationScoped */ export class Holder { constructor(readonly slow: () => Slow) {} }`);
      const app = await Injector.create();
      codeOf(app.holder.slow).equal('BEAN_NOT_READY');
      expect(await app.slow).to.equal(app.holder.slow());
    });

    it('ends the holder before a younger bean that it reaches', async () => {
      const { Injector, log } = await build(`
        /** @ApplicationScoped */ export class Db { onPreDestroy() { log.push('db'); } }
        /** @Singleton */ export class Holder { constructor(readonly db: () => Db) {} onPreDestroy() { log.push(this.db()); } }`);
      const app = await Injector.create();
      const { db } = app;
      await app.close();
      expect(log).to.eql([db, 'db']);
    });
  });

  describe('and contexts', () => {
    const SHOP = `
      /** @Provided session */ export interface User { name: string }
      /** @SessionScoped */ export class Cart { constructor(readonly user: User) {} onPreDestroy() { log.push(this.user.name); } }
      /** @Scoped request */ export class Page { constructor(readonly cart: () => Cart) {} }`;

    it("never gives a session another's bean", async () => {
      const app = await (await build(SHOP)).Injector.create();
      const pages = ['ann', 'bob'].map((name) => app.openSession({ user: { name } }).openRequest().page);
      expect(pages.map(({ cart }) => cart().user.name)).to.eql(['ann', 'bob']);
    });

    it('has no default session', async () => {
      const app = await (await build(SHOP)).Injector.create();
      expect(() => app.openRequest().cart).to.throw('Cart needs a session context');
    });

    it('closes the contexts that are still open, the youngest first', async () => {
      const { Injector, log } = await build(SHOP);
      const app = await Injector.create();
      const sessions = ['ann', 'bob', 'cy', 'di'].map((name) => app.openSession({ user: { name } }));
      for (const session of sessions) session.cart;
      await sessions[1].destroy();
      await app.close();
      expect(log).to.eql(['bob', 'di', 'cy', 'ann']);
    });

    it('keeps nothing of a context that has ended', async () => {
      const app = await (await build(SHOP)).Injector.create();
      const cart = await (async () => {
        await using session = app.openSession({ user: { name: 'ann' } });
        return new WeakRef(session.cart);
      })();
      await tick();
      gc();
      expect(cart.deref()).to.equal(undefined);
      await app.close();
    });

    it('releases a dependent that is pending when its context ends', async () => {
      const { Injector, log } = await build(`${SHOP}
        /** @Dependent */ export class Job { constructor(cart: Cart) {} async onPostConstruct() {} onPreDestroy() { log.push('job'); } }`);
      const session = (await Injector.create()).openSession({ user: { name: 'ann' } });
      const failure = failureOf(session.job);
      await session.destroy();
      expect([(await failure).code, log]).to.eql(['CONTEXT_NOT_ACTIVE', ['job', 'ann']]);
    });

    it('nests scopes of any name', async () => {
      const { Injector } = await build(`
        /** @Scoped tenant */ export class Tenant {}
        /** @Scoped batch-job */ export class Job { constructor(readonly tenant: Tenant) {} }`);
      const tenant = (await Injector.create()).openTenant();
      expect(tenant.openBatchJob().job.tenant).to.equal(tenant.tenant);
    });
  });

  describe('as it ends', () => {
    const HOOKS = `
      /** @Singleton */ export class Db { private onPreDestroy() { log.push('db'); } }
      /** @Singleton */ export class Orders { constructor(db: Db) {} onPreDestroy() { return later.stop!(); } }`;

    it('is done when the call returns, if every hook is synchronous', async () => {
      const { Injector, later, log } = await build(HOOKS);
      later.stop = () => log.push('orders');
      void (await Injector.create()).close();
      expect(log).to.eql(['orders', 'db']);
    });

    it('names a hook that hangs, and goes on', async () => {
      const { Injector, later, log } = await build(HOOKS);
      later.stop = never;
      const error = await failureOf((await Injector.create({}, { closeTimeout: 1 })).close());
      expect([error.code, log]).to.eql(['READY_TIMEOUT', ['db']]);
      expect(error.message).to.contain('onPreDestroy of Orders');
    });

    it('does not hang on a hook that awaits the ending', async () => {
      const { Injector, later, log } = await build(HOOKS);
      const app = await Injector.create({}, { closeTimeout: 1 });
      later.stop = () => app.close();
      expect([(await failureOf(app.close())).code, log]).to.eql(['READY_TIMEOUT', ['db']]);
    });

    it('gives up on a construction that hangs, and releases what it gives later', async () => {
      const { Injector, later } = await build(`
        export interface Db {}
        /** @Produces application */ export function connect(): Promise<Db> { return later.connect!(); }`);
      let finish;
      later.connect = () => new Promise((resolve) => (finish = resolve));
      const app = await Injector.create({}, { closeTimeout: 1 });
      const waiter = failureOf(app.db);
      expect((await failureOf(app.close())).message).to.contain('The construction of Db');
      expect((await waiter).code).to.equal('CONTAINER_CLOSED');
      const release = sinon.spy();
      finish({ [Symbol.dispose]: release });
      await tick();
      expect(release.callCount).to.equal(1);
    });

    it('ends a dependent that a function passes on from its caller, without starting it again', async () => {
      const { Injector, later, log } = await build(`
        export interface Kept {}
        /** @Dependent */ export class Part { onPostConstruct() { log.push('start'); } onPreDestroy() { log.push('stop'); } }
        /** @Produces application */ export function keep(): Kept { return later.give!(); }`);
      const app = await Injector.create();
      const { part } = app;
      later.give = () => part;
      app.kept;
      await app.close();
      expect(log).to.eql(['start', 'stop']);
    });
  });

  describe('and interceptors', () => {
    const INTERCEPTED = `
      export const seen: Interceptor = { aroundInvoke: (call, bean) => (log.push(call.method), later.see?.(bean), call.proceed()) };
      /** @ApplicationScoped @Intercepted seen */
      export class Counter {
        #count = 0;
        constructor() { Object.freeze(this); }
        add() { this.#count++; return this; }
        async addLater() { return this.add(); }
        get count() { return this.#count; }
      }
      /** @ApplicationScoped @Intercepted seen */ export class Prices { of(item: string) { return item.length; } }
      export type Double = (value: number) => number;
      /** @Produces @Intercepted seen */ export function makeDouble(): Double { return (value) => value * 2; }`;

    it('intercepts a chain of calls on a frozen instance with private members', async () => {
      const { Injector, Counter, log } = await build(INTERCEPTED);
      const { counter } = await Injector.create();
      expect((await counter.add().addLater()).add().count).to.equal(3);
      expect([log, counter instanceof Counter]).to.eql([['add', 'addLater', 'add'], true]);
    });

    it('intercepts a bean that is a function', async () => {
      const { Injector, log } = await build(INTERCEPTED);
      expect([(await Injector.create()).double(2), log]).to.eql([4, ['call']]);
    });

    it('lets a spy be put on the stand-in', async () => {
      const { Injector, log } = await build(INTERCEPTED);
      const { prices } = await Injector.create();
      const spy = sinon.spy(prices, 'of');
      expect([prices.of('tea'), spy.callCount, log]).to.eql([3, 1, ['of']]);
    });

    it('tells them of the bean, and throws for what only a container knows', async () => {
      const { Injector, Prices, later } = await build(INTERCEPTED);
      later.see = sinon.spy();
      (await Injector.create()).prices.of('tea');
      const [bean] = later.see.firstCall.args;
      expect({ ...bean }).to.include({ key: Prices, name: 'Prices', scope: 'application' });
      expect(() => bean.state).to.throw('Only a container knows the state of Prices');
    });

    it('refuses a decorator that gives nothing', async () => {
      const { Injector } = await build(`
        export const forgetful = <T>(_: T): T => undefined as T;
        /** @Singleton @Decorated forgetful */ export class A {}`);
      expect((await failureOf(Injector.create())).message).to.contain('of A gave nothing');
    });
  });

  describe('and the bus', () => {
    const BUS = `
      export class Ping {}
      /** @Dependent */ export class Ear { constructor(readonly events: Events, readonly streams: Streams) {} }
      /** @ApplicationScoped */ export class Head { constructor(readonly ear: Ear) { later.listen?.(ear); } onPreDestroy() { later.stop?.(this.ear); } }
      /** @SessionScoped */ export class Cart { constructor(readonly ear: Ear) {} }`;

    it('imports nothing of beanbus unless a bean uses the bus', async () => {
      expect((await build('/** @Singleton */ export class A {}')).text).not.to.match(/from 'beanbus/);
    });

    it('ends every kind of subscription with the instance', async () => {
      const { Injector, Ping, later } = await build(BUS);
      const [next, complete] = [sinon.spy(), sinon.spy()];
      later.listen = ({ events, streams }) => {
        events.subscribe(Ping, next);
        events.intercept({ aroundFire: next });
        events.observe(Ping).subscribe({ next, complete });
        streams.subscribe(Ping, next);
        streams.getStream(Ping).subscribe({ next, complete });
        throw new Error('no');
      };
      const app = await Injector.create();
      expect(() => app.head).to.throw('no');
      app.events.fire(new Ping());
      app.streams.fire(Ping, new Ping());
      expect([next.callCount, complete.callCount]).to.eql([0, 2]);
    });

    it('passes events on through an observable while the instance lives', async () => {
      const { Injector, Ping } = await build(BUS);
      const [app, next] = [await Injector.create(), sinon.spy()];
      app.head.ear.events.observe(Ping).subscribe(next);
      app.events.fire(new Ping());
      expect(next.callCount).to.equal(1);
    });

    it('lets a bean of a context fire, and refuses to let it listen', async () => {
      const { Injector, Ping } = await build(BUS);
      const app = await Injector.create();
      const { events, streams } = app.openSession().cart.ear;
      app.events.subscribe(Ping, () => {});
      expect(events.fire(new Ping())).to.equal(1);
      expect(() => events.subscribe(Ping, () => {})).to.throw('Ear lives in a context');
      codeOf(() => streams.getStream(Ping)).equal('SCOPE_MISMATCH');
    });

    it('delivers what was accepted before the beans end, and what their hooks fire afterwards', async () => {
      const { Injector, Ping, later, log } = await build(BUS);
      const app = await Injector.create();
      app.events.subscribeAsync(Ping, () => tick().then(() => log.push('heard')));
      later.stop = ({ events }) => (log.push('stop'), events.fire(new Ping()));
      app.head.ear.events.fire(new Ping());
      await app.close();
      expect(log).to.eql(['heard', 'stop', 'heard']);
    });

    it('does not hang on a bean that awaits its own observer', async () => {
      const { Injector } = await build(`
        export class Ping {}
        /** @Singleton */
        export class Echo {
          constructor(readonly events: Events) {}
          async onPostConstruct() { await 0; await this.events.fireWait(new Ping()); }
          /** @Observes */ on(_: Ping) {}
        }`);
      const error = await failureOf(Injector.create({}, { closeTimeout: 1, onError() {} }));
      expect(error.code).to.equal('READY_TIMEOUT');
    });
  });
});
