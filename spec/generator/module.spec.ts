import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { Container, defineModule, validate } from '../../lib/index.js';
import { project, tsconfig } from './support.js';

/** Generates for one file, and gives its exports with the output's. */
async function moduleOf(source, options, files) {
  const app = project({ 'app.ts': `export const log: unknown[] = [];\n${source}`, ...files });
  const text = await app.output(options);
  const exported = await app.load(
    `export * from './app.js'; export * from './beans.gen.js'; export { default as beans } from './beans.gen.js';`,
  );
  return { ...exported, text };
}

async function loaded(source, options, files) {
  const [exported, container] = [
    await moduleOf(source, options, files),
    new Container({ storage: new AsyncLocalStorage() }),
  ];
  await container.load(exported.beans);
  return { ...exported, container };
}

describe('a generated module', function () {
  this.timeout(60_000);

  it('gives each bean the scope of its tag', async () => {
    const { container } = await loaded(`
      /** @Singleton */ export class A {} /** @ApplicationScoped */ export class B {} /** @SessionScoped */ export class C {}
      /** @Dependent */ export class D {} /** @Scoped job */ export class E {}
      export type F = 1; /** @Produces */ export const f = (): F => 1;
      export type G = 1; /** @Produces request */ export const g = (): G | Promise<G> => 1;`);
    expect(
      container
        .describe()
        .map(({ scope }) => scope)
        .join(),
    ).to.equal('singleton,application,session,dependent,job,dependent,request');
  });

  describe('with a provided value', () => {
    const source = `/** @Provided */ export interface Config { url: string } /** @Provided session */ export class User { name = ''; }
      /** @SessionScoped */ export class Page { text; constructor(config: Config, user: User) { this.text = config.url + user.name; } }`;

    it('takes it from the app, once or for each context', async () => {
      const { container, keys, User, Page } = await loaded(source);
      container.registerObject(keys.Config, { url: '/' });
      const session = container.openContext('session');
      session.provide(User, { name: 'ann' });
      expect(session.get(Page).text).to.equal('/ann');
    });

    it('is invalid until the app registers it, or with its placeholders', async () => {
      const { beans, keys, withPlaceholders } = await moduleOf(source);
      const app = defineModule({ name: 'app', imports: [beans], register: (c) => c.registerObject(keys.Config, {}) });
      const counts = await Promise.all(
        [beans, app, withPlaceholders].map(async (each) => (await validate(each)).problems.length),
      );
      expect(counts).to.eql([1, 0, 0]);
    });
  });

  it('lets the app register an optional bean that the source lacks', async () => {
    const { container, keys, Job } = await loaded(`export interface Metrics {}
      /** @Dependent */ export class Job { metrics; constructor(metrics?: Metrics) { this.metrics = metrics; } }`);
    expect(container.get(Job).metrics).to.equal(undefined);
    container.registerObject(keys.Metrics, 7);
    expect(container.get(Job).metrics).to.equal(7);
  });

  it('has a provider find the bean of the current context', async () => {
    const { container, Shop, Cart } = await loaded(`/** @Scoped request */ export class Cart {}
      /** @Singleton */ export class Shop { cart; constructor(cart: () => Cart) { this.cart = cart; } }`);
    for (const request of [container.openContext('request'), container.openContext('request')]) {
      expect(request.run(() => container.get(Shop).cart())).to.equal(request.get(Cart));
    }
  });

  it('gives the bus, whose subscriptions end with the instance', async () => {
    const { container, log, Ping, Listener } =
      await loaded(`import type { Events } from 'beanbus'; import type { Streams as Values } from 'beanbus/bus';
      export class Ping {}
      /** @Singleton */ export class Listener { constructor(events: Events, streams: Values) { events.subscribe(Ping, () => log.push(typeof streams)); } }`);
    container.events.fire(new Ping());
    await container.destroy(Listener);
    container.events.fire(new Ping());
    expect(log).to.eql(['object']);
  });

  describe('with environments', () => {
    const source = `export interface Mailer { id: string }
      /** @Dependent @Environments production */ export class Smtp implements Mailer { id = 'smtp'; }
      /** @Dependent @Environments test */ export class Fake implements Mailer { id = 'fake'; }
      /** @Dependent */ export class Orders { mailer; constructor(mailer: Mailer) { this.mailer = mailer; } }`;

    it('leaves the choice to the container', async () => {
      const { beans, Orders } = await moduleOf(source);
      for (const [environment, id] of Object.entries({ production: 'smtp', test: 'fake' })) {
        const container = new Container({ environment });
        await container.load(beans);
        expect(container.get(Orders).mailer.id).to.equal(id);
      }
    });

    it('imports only the beans of the one that was chosen', async () => {
      const { container, Orders, text } = await loaded(source, { environment: 'production' });
      expect([container.get(Orders).mailer.id, text.includes('Fake')]).to.eql(['smtp', false]);
    });

    it('is checked for several together if several were chosen', async () => {
      const [problem] = await project({ 'app.ts': source }).problems({ environment: ['production', 'test'] });
      expect(problem).to.include('2 beans match Mailer:');
    });

    it('notes a name that looks misspelt', async () => {
      const { notes } = await project({ 'app.ts': source }).generate({ environment: 'prodution' });
      expect(notes).to.eql(['No tag names the environment "prodution". Did you mean "production"?']);
    });
  });

  describe('with an observer', () => {
    const observer = (tags, members = '') => `export class Ping {}
      /** ${tags} */ export class Listener {
        #heard = 0;
        constructor(_other?: () => Ping) { log.push('made'); }
        /** @Observes */ 'on-ping'(_event: Ping) { log.push(++this.#heard); }
        onPreDestroy() { log.push('ended'); }
        ${members}
      }`;

    it('makes a lazy bean when its event arrives', async () => {
      const { container, log, Ping, Listener } = await loaded(observer('@ApplicationScoped'));
      expect(log).to.eql([]);
      for (let i = 0; i < 2; i++) container.events.fire(new Ping());
      expect(log).to.eql(['made', 1, 2]);
      expect(container.get(Listener).constructor).to.equal(Listener);
    });

    it('makes a dependent for one event, and then ends it', async () => {
      const { container, log, Ping } = await loaded(observer('@Dependent'));
      await container.events.fireWait(new Ping());
      expect(log).to.eql(['made', 1, 'ended']);
    });

    it('skips a scoped bean outside its scope', async () => {
      const { container, log, Ping } = await loaded(observer('@Scoped request'));
      container.events.fire(new Ping());
      expect(log).to.eql([]);
      container.openContext('request').run(() => container.events.fire(new Ping()));
      expect(log).to.eql(['made', 1]);
    });

    it('waits for a pending bean', async () => {
      const { container, log, Ping } = await loaded(
        observer('@ApplicationScoped', `async onPostConstruct() { await 0; log.push('ready'); }`),
      );
      await container.events.fireWait(new Ping());
      expect(log).to.eql(['made', 'ready', 1]);
    });

    it('hears an event once when the module is loaded again, and leaves the class unannotated', async () => {
      const { container, beans, log, Ping, Listener } = await loaded(observer('@ApplicationScoped'));
      await container.unload(beans);
      await container.load(beans);
      container.events.fire(new Ping());
      expect(log).to.eql(['made', 1]);
      expect(() => new Container({ strict: true }).registerDependent(Listener)).not.to.throw();
    });

    it("runs a base's first, an asynchronous one later, and an override in its base's place", async () => {
      const { container, log } = await loaded(`import type { Startup } from 'beanbus';
        export abstract class Base<E> {
          /** @ObservesAsync */ late(_event: E) { log.push('late'); }
          /** @Observes */ first(_event: E) { log.push('base'); }
          /** @Observes */ twice(_event: E) {}
        }
        /** @Singleton */ export class Sub extends Base<Startup> {
          /** @Observes */ override twice(_event: Startup, _more = 1) { log.push('sub'); }
        }`);
      await container.start();
      expect(log).to.eql(['base', 'sub', 'late']);
    });
  });

  it("runs a base's interceptors, then the class's, then the method's, and decorates in order", async () => {
    const noting = `import type { Interceptor, Resolver } from 'beanbus';
      export const log: string[] = [];
      const noting = (name: string): Interceptor => ({ aroundInvoke: (call) => (log.push(name + ':' + String(call.method)), call.proceed()) });
      export const [a, b, c] = [noting('a'), noting('b'), noting('c')], d = (_resolver: Resolver) => noting('d');
      export default () => noting('e');`;
    const { container, Orders, notes } = await loaded(
      `import e, { a as base } from './noting.js'; import * as all from './noting.js'; export { log as notes } from './noting.js';
       export const first = <T>(bean: T): T => (all.log.push('first'), bean), second = (bean: Orders) => (all.log.push('second'), bean);
       /** @Intercepted base */ export class Base { /** @Intercepted all.c */ place() {} }
       /** @Dependent @Intercepted all.b @Decorated first second */ export class Orders extends Base { /** @Intercepted all.d e */ list() {} }`,
      {},
      { 'noting.ts': noting },
    );
    const orders = container.get(Orders);
    orders.place();
    orders.list();
    expect(notes.join(' ')).to.equal('first second a:place b:place c:place a:list b:list d:list e:list');
  });

  for (const experimentalDecorators of [false, true]) {
    it(`registers classes with ${experimentalDecorators ? 'legacy' : 'standard'} decorators, which tagged beans can take`, async () => {
      const { container, Report } = await loaded(
        `import { ApplicationScoped as Lazy, Produces } from 'beanbus'; import * as beanbus from 'beanbus';
         const qualifier = 'main';
         export abstract class Base { id = 'db'; } export class Pool { id = 'pool'; }
         @Lazy({ as: [Base], qualifier }) export class Db extends Base { @Produces(Pool, { scope: 'application' }) pool() { return new Pool(); } }
         @beanbus.Scoped('request', { environments: ['test'] }) export class Visit {}
         /** @Singleton */ export class Report { ids; constructor(/** @Named main */ db: Base, pool: Pool) { this.ids = [db.id, pool.id]; } }`,
        {},
        { 'tsconfig.json': tsconfig({ experimentalDecorators }) },
      );
      expect(container.get(Report).ids).to.eql(['db', 'pool']);
    });
  }
});
