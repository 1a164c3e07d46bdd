import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { ContextNotActiveError, instance, proxy, ScopeMismatchError, token } from 'beanbus';
import { expect } from 'chai';
import { concatMap, debounceTime, firstValueFrom, map, take, toArray } from 'rxjs';
import { deferred, failing, makeContainer, makeServerContainer, thrown, tick } from '../support/helpers.js';

describe("one user never reaches another's bean", () => {
  const [User, Shared, Mine, Said] = ['User', 'Shared', 'Mine', 'Said'].map(token);
  let c, ann, bo, log;
  const signIn = (name) => c.openContext('session').provide(User, { name });
  beforeEach(() => {
    c = makeServerContainer().registerSession(User, { provided: true });
    [ann, bo, log] = [signIn('ann'), signIn('bo'), []];
  });

  function who(find = () => c.get(User)) {
    try {
      return find().name;
    } catch (error) {
      if (error instanceof ContextNotActiveError) return 'nobody';
      throw error;
    }
  }
  const asBoth = (work) => Promise.all([ann.run(() => work('ann')), bo.run(() => work('bo'))]);

  it('across await, through the proxy and the handle of a shared bean', async () => {
    c.registerSingleton(Shared, { useFactory: (...deps) => deps, deps: [proxy(User), instance(User)] });
    const [user, handle] = c.get(Shared);
    expect(await asBoth(async () => (await tick(), [who(), user.name, handle.get().name].join()))).to.eql([
      'ann,ann,ann',
      'bo,bo,bo',
    ]);
    expect(who(() => user)).to.equal('nobody');
  });

  it('in queued and retried deliveries', async () => {
    const handler = async (name) => (await tick(), log.push(`${name}:${who()}`) % 2 && failing('again')());
    c.events.subscribeAsync(Said, handler, { concurrency: 1, retry: { count: 1 } });
    await Promise.all([asBoth((name) => c.events.fireWait(Said, name)), c.events.fireWait(Said, 'nobody')]);
    expect(log).to.eql(['ann:ann', 'ann:ann', 'bo:bo', 'bo:bo', 'nobody:nobody', 'nobody:nobody']);
  });

  it('in the onError of a queued delivery', async () => {
    c.events.subscribeAsync(Said, failing('no'), { concurrency: 1, onError: () => log.push(who()) });
    await asBoth((name) => c.events.fireWait(Said, name));
    expect(log).to.eql(['ann', 'bo']);
  });

  it('in event interceptors, around queued and retried deliveries too', async () => {
    const around =
      (step) =>
      async ({ event, proceed }) => {
        const before = who();
        await tick();
        log.push(`${step} ${event}:${before},${who()}`);
        return proceed();
      };
    c.events.intercept({ aroundFire: around('fire'), aroundDeliver: around('deliver') });
    const handler = (name) => (log.push(`handle ${name}:${who()}`), failing('again')());
    c.events.subscribeAsync(Said, handler, { concurrency: 1, retry: { count: 1 }, onError() {} });
    await Promise.all([asBoth((name) => c.events.fireWait(Said, name)), c.events.fireWait(Said, 'nobody')]);
    const attempt = (name) => [`deliver ${name}:${name},${name}`, `handle ${name}:${name}`];
    expect(log).to.have.members(
      ['ann', 'bo', 'nobody'].flatMap((name) => [`fire ${name}:${name},${name}`, ...attempt(name), ...attempt(name)]),
    );
  });

  it("through an interceptor that calls proceed from another user's work", async () => {
    const held = [];
    const hold = ({ proceed }) => new Promise((resolve) => held.push(() => resolve(proceed())));
    c.events.intercept({ aroundFire: hold, aroundDeliver: hold });
    c.events.subscribe(Said, (name) => log.push(`${name}:${who()}`));
    c.events.subscribeAsync(Said, (name) => log.push(`${name}:${who()}`));
    const fired = ann.run(() => c.events.fireWait(Said, 'ann'));
    for (; held.length > 0; await tick()) bo.run(held.shift());
    await fired;
    expect(log).to.eql(['ann:ann', 'ann:ann']);
  });

  it("though an interceptor may deliver in a context of its own, within the firer's", async () => {
    c.events.intercept({
      aroundDeliver: ({ proceed }) => c.findContext('session').openContext('job', { id: 1 }).run(proceed),
    });
    c.events.subscribe(Said, () => log.push(who(), c.findContext('job').id));
    await ann.run(() => c.events.fireWait(Said, 'ann'));
    expect(log).to.eql(['ann', 1]);
  });

  it("through a scoped bean's event interceptor, which sees its own context only", async () => {
    const note =
      (beans) =>
      ({ key, event, proceed }) => (key === Said && log.push(`${event}:${beans.get(User).name}`), proceed());
    c.registerSession(Mine, (beans) => beans.events.intercept({ aroundFire: note(beans), aroundDeliver: note(beans) }));
    c.events.subscribeAsync(Said, () => {}, { context: 'job' });
    await asBoth(() => c.get(Mine));
    await Promise.all([bo.run(() => c.events.fireWait(Said, 'bo')), c.events.fireWait(Said, 'nobody')]);
    expect(log).to.eql(['bo:bo', 'bo:bo']);
  });

  it('in queued and retried deliveries that have a context of their own', async () => {
    c.registerScoped('job', Mine, () => []);
    const handler = async (name) => {
      c.get(Mine).push(name);
      await tick();
      if (log.push(`${c.get(Mine).join()}:${who()}`) % 2) failing('again')();
    };
    c.events.subscribeAsync(Said, handler, { context: 'job', concurrency: 1, retry: { count: 1 } });
    await Promise.all([asBoth((name) => c.events.fireWait(Said, name)), c.events.fireWait(Said, 'nobody')]);
    expect(log).to.eql(['ann:ann', 'ann:ann', 'bo:bo', 'bo:bo', 'nobody:nobody', 'nobody:nobody']);
  });

  it("in a delivery with a context of its own, whose firer has left while it waited behind another user's", async () => {
    const gate = deferred();
    const handler = (name) => gate.promise.then(() => log.push(`${name}:${who()}`));
    c.events.subscribeAsync(Said, handler, { context: 'job', concurrency: 1 });
    const fired = asBoth((name) => c.events.fireWait(Said, name));
    await bo.destroy();
    gate.resolve();
    await fired;
    expect(log).to.eql(['ann:ann', 'bo:nobody']);
  });

  it("in a stream value that is queued behind another user's", () => {
    c.streams.subscribe(
      Said,
      (name) => (name === 'ann' && bo.run(() => c.streams.fire(Said, 'bo')), log.push(name + who())),
    );
    ann.run(() => c.streams.fire(Said, 'ann'));
    expect(log).to.eql(['annann', 'bobo']);
  });

  for (const [bus, observe] of [
    ['events', 'observe'],
    ['streams', 'getStream'],
  ]) {
    it(`in RxJS pipelines of ${bus}, which have the firer's context only until they wait`, async () => {
      const through = (operator, count) => {
        const steps = [operator, map((name) => `${name}:${who()}`), take(count), toArray()];
        return ann.run(() => firstValueFrom(c[bus][observe](Said).pipe(...steps)));
      };
      const results = [
        through(map(String), 2),
        through(
          concatMap(async (name) => name),
          2,
        ),
        through(debounceTime(1), 1),
      ];
      await asBoth((name) => c[bus].fire(Said, name));
      expect(await Promise.all(results)).to.eql([['ann:ann', 'bo:bo'], ['ann:nobody', 'bo:nobody'], ['bo:nobody']]);
    });

    it(`in an observer of ${bus} that is bound to the context in which it subscribed`, () => {
      bo.run(() => c[bus][observe](Said).subscribe(AsyncResource.bind(() => log.push(who()))));
      c[bus][observe](Said).subscribe(() => log.push(who()));
      ann.run(() => c[bus].fire(Said, 1));
      expect(log).to.eql(['bo', 'ann']);
    });

    it(`through a scoped bean's subscription to ${bus}, which hears its own context only`, async () => {
      c.registerSession(Mine, (beans) =>
        beans[bus].subscribe(Said, (name) => log.push(`${name}:${beans.get(User).name}`)),
      );
      await asBoth(() => c.get(Mine));
      ann.openContext('request').run(() => c[bus].fire(Said, 'ann'));
      c[bus].fire(Said, 'nobody');
      expect(log).to.eql(['ann:ann']);
    });
  }

  it('from a timer that a shared bean starts', async () => {
    c.registerApplication(Shared, () => ({ seen: new Promise((resolve) => setTimeout(() => resolve(who()))) }));
    expect(await ann.run(() => c.get(Shared).seen)).to.equal('nobody');
  });

  it('when two users ask for an asynchronous bean at once', async () => {
    c.registerApplication(Shared, async () => (await tick(), who()));
    c.registerSession(Mine, { useFactory: async (shared) => (await tick(), `${shared}/${who()}`), deps: [Shared] });
    expect(await asBoth(async () => `${await c.getAsync(Mine)}/${who()}`)).to.eql(['nobody/ann/ann', 'nobody/bo/bo']);
  });

  it('in hooks that another user sets off', async () => {
    c.registerSession(Mine, () => 1, { dispose: async () => (await tick(), log.push(who())) });
    c.registerSingleton(Shared, () => 1, { dispose: () => log.push(who()) });
    ann.get(Mine);
    await bo.run(() => Promise.all([c.destroy(Shared), ann.destroy()]));
    expect(log).to.eql(['nobody', 'ann']);
  });

  it("through a scoped bean's proxy that is used by another user", () => {
    const user = (c.registerSession(Mine, { useFactory: (it) => [it], deps: [proxy(User)] }), ann.get(Mine)[0]);
    expect(bo.run(() => user.name)).to.equal('ann');
  });

  it('in work that outlives its request, or its session', async () => {
    const [gate, request] = [deferred(), ann.openContext('request')];
    const late = [request, bo].map((context) => context.run(() => gate.promise.then(() => who())));
    await Promise.all([request.destroy(), bo.destroy()]);
    signIn('eve').run(gate.resolve);
    expect(await Promise.all(late)).to.eql(['nobody', 'nobody']);
  });

  it('when someone signs in again under the id of a session that is still finishing a request', async () => {
    const first = c.openContext('session', { id: 1 }).provide(User, { name: 'first' });
    const request = first.openContext('request');
    await first.invalidate();
    c.openContext('session', { id: 1 }).provide(User, { name: 'second' });
    expect(request.run(() => who())).to.equal('first');
  });

  it("from another container's contexts, even in the same storage", () => {
    const storage = { run: (store, work) => ((storage.store = store), work()), getStore: () => storage.store };
    const other = makeContainer({ storage });
    c = makeContainer({ storage }).registerSession(User, () => ({ name: 'made' }));
    expect(other.openContext('session').run(() => who())).to.equal('nobody');
  });

  it("by way of another container's shared bean", () => {
    const other = makeContainer()
      .registerApplication(Shared, () => c.get(User))
      .registerDependent(Mine, () => c.get(User));
    ann.run(() => thrown(() => other.get(Shared), ScopeMismatchError));
    expect(bo.run(() => other.get(Mine).name)).to.equal('bo');
  });
});

describe("one user's own AsyncLocalStorage never reaches another's work", () => {
  const [Said, Shared] = ['Said', 'Shared'].map(token);
  const tenants = new AsyncLocalStorage();
  const tenant = () => tenants.getStore() ?? 'nobody';
  after(() => tenants.disable());

  for (const make of [makeContainer, makeServerContainer]) {
    describe(make === makeContainer ? 'without storage' : 'with storage', () => {
      let c, log;
      beforeEach(() => ([c, log] = [make(), []]));
      const asBoth = (work) => Promise.all(['ann', 'bo'].map((name) => tenants.run(name, work, name)));

      it('in queued and retried deliveries, and their onError', async () => {
        const handler = async (name) => (log.push(`${name}:${tenant()}`), await tick(), failing('no')());
        const onError = (_, name) => log.push(`${name}!${tenant()}`);
        c.events.subscribeAsync(Said, handler, { concurrency: 1, retry: { count: 1 }, onError });
        await asBoth((name) => c.events.fireWait(Said, name));
        expect(log).to.have.members(['ann:ann', 'ann:ann', 'ann!ann', 'bo:bo', 'bo:bo', 'bo!bo']);
      });

      it('in event interceptors and the deliveries behind them', async () => {
        c.events.intercept({
          aroundDeliver: ({ event, proceed }) => (log.push(`${event}:${tenant()}`), tick().then(proceed)),
        });
        c.events.subscribeAsync(Said, (name) => log.push(`${name}:${tenant()}`), {
          concurrency: 1,
          ...(make === makeServerContainer && { context: 'job' }),
        });
        await asBoth((name) => c.events.fireWait(Said, name));
        expect(log).to.eql(['ann:ann', 'ann:ann', 'bo:bo', 'bo:bo']);
      });

      it('in a stream value that is queued behind another', () => {
        const hear = (name) => (name === 'ann' && tenants.run('bo', () => c.streams.fire(Said, 'bo')), tenant());
        c.streams.subscribe(Said, (name) => log.push(`${name}:${hear(name)}`));
        tenants.run('ann', () => c.streams.fire(Said, 'ann'));
        expect(log).to.eql(['ann:ann', 'bo:bo']);
      });

      it('in an application bean, whoever asks first', async () => {
        c.registerApplication(Shared, async () => [tenant(), await tick().then(tenant)].join());
        expect(await asBoth(async () => `${await c.getAsync(Shared)} ${tenant()}`)).to.eql([
          'nobody,nobody ann',
          'nobody,nobody bo',
        ]);
      });

      it("in an application bean that another's factory asks for as some tenant", () => {
        c.registerApplication(Shared, tenant).registerApplication(Said, () => tenants.run('ann', () => c.get(Shared)));
        expect(c.get(Said)).to.equal('nobody');
      });

      it("in an application bean that is made after another's factory has entered a tenant", () => {
        c.registerApplication(Shared, tenant)
          .registerApplication(Said, () => tenants.enterWith('ann'))
          .get(Said);
        expect(c.get(Shared)).to.equal('nobody');
      });

      it('in the end of a context that has expired', async () => {
        const ended = deferred();
        const alive = setInterval(() => {}, 1000);
        tenants.run('ann', () => c.openContext('job', { idleTimeout: 1, onEnd: () => ended.resolve(tenant()) }));
        expect(await ended.promise.finally(() => clearInterval(alive))).to.equal('nobody');
      });
    });
  }

  it('though an application bean has the one in which its container was made', () => {
    const c = tenants.run('the app', makeContainer).registerApplication(Shared, tenant);
    expect(tenants.run('ann', () => c.get(Shared))).to.equal('the app');
  });
});
