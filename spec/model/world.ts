// Beans that do as their specs say, and keep the records from which the invariants are checked.
import { AsyncLocalStorage } from 'node:async_hooks';
import assert from 'node:assert/strict';
import { all, BeanbusError, Container, Events, inject, optional, token } from 'beanbus';
import { tick } from '../support/helpers.js';
import { KEYS } from './arbitraries.js';

class Fault extends Error {}

/** The app's own storage, of which the container knows nothing. It holds the id of the user's session. */
export const tenants = new AsyncLocalStorage();

export const keys = Array.from({ length: KEYS }, (_, i) => token(`K${i}`));

/** What the beans that take `Events` subscribe to. */
export const Ping = token('Ping');

export function register(container, scope, ...args) {
  if (scope === 'request') return container.registerScoped(scope, ...args);
  return container[`register${scope[0].toUpperCase()}${scope.slice(1)}`](...args);
}

export function needsOf({ key, deps, acyclic }) {
  if (!acyclic) return deps;
  return key === KEYS - 1 ? [] : deps.map((dep) => ({ ...dep, key: key + 1 + (dep.key % (KEYS - 1 - key)) }));
}

export function depOf({ key, how }) {
  return how === 'direct' ? keys[key] : { optional, all }[how](keys[key]);
}

export class World {
  instances = [];
  /** The promises of factories and hooks that have yet to be settled. */
  gates = [];
  unsettled = new Set();
  violations = [];
  clock = 0;
  meddled = 0;
  /** The id of the session around each context. */
  users = new Map();
  /** Ids for the contexts that the bus opens, which have none. */
  #ids = new WeakMap();
  /** Whether an ending with `dispose: false` may be under way. */
  #sparing = false;

  constructor(options) {
    this.root = new Container({ ...options, onError: this.absorb, closeTimeout: Infinity });
  }

  idOf(context) {
    if (!context || context.id !== undefined) return context?.id;
    if (!this.#ids.has(context)) this.#ids.set(context, Symbol(context.scope));
    return this.#ids.get(context);
  }

  /** The ids of the contexts around the running code, the innermost first, and then `undefined`. */
  here() {
    return [...['request', 'session'].flatMap((scope) => this.idOf(this.root.findContext(scope)) ?? []), undefined];
  }

  expect(holds, violation) {
    if (!holds) this.violations.push(new Error(violation));
  }

  /** Does as a hook's spec says, and calls `settled` when it is done. */
  hook({ key, manner }, container, settled) {
    if (key === undefined) return this.act(manner, settled, settled);
    const handOver = (it) => it.registration.scope === 'dependent' && this.#handOver(it);
    return container
      .getAsync(keys[key])
      .then(handOver, this.absorb)
      .then(() => this.act(manner, settled, settled));
  }

  /** From now until all is quiet, any instance may end without its release. */
  spare() {
    this.#sparing = true;
    for (const instance of this.instances) instance.mayBeSpared = true;
  }

  /** Behaves as `manner` says, and then gives the result of `finish`. */
  act(manner, finish = () => {}, onFailure = () => {}) {
    const conclude = () => {
      if (manner !== 'throws' && manner !== 'rejects') return finish();
      onFailure();
      throw new Fault();
    };
    return manner === 'late' || manner === 'rejects'
      ? new Promise((resolve) => this.gates.push(resolve)).then(conclude)
      : conclude();
  }

  /** Takes a failure. Any that is neither a planned fault nor one of the library's own errors is a violation. */
  absorb = (error) => {
    if (error instanceof AggregateError) error.errors.forEach(this.absorb);
    else if (error?.cause) this.absorb(error.cause);
    else if (!(error instanceof Fault || error instanceof BeanbusError)) this.violations.push(error);
  };

  track(name, work) {
    try {
      const result = work();
      if (!(result instanceof Promise)) return;
      const entry = { name };
      this.unsettled.add(entry);
      void result.catch(this.absorb).then(() => this.unsettled.delete(entry));
    } catch (error) {
      this.absorb(error);
    }
  }

  async quieten() {
    do {
      this.gates.splice(0).forEach((open) => open());
      await tick();
    } while (this.gates.length > 0);
    this.#sparing = false;
  }

  register(container, spec) {
    const { scope, form, making, starting, ending, meddling, choice, listens } = spec;
    const registration = { ...spec, latest: new Map() };
    const needs = needsOf(spec);
    const where = () => (scope === 'dependent' ? undefined : this.here()[0]);
    const meddle = (when) => {
      if (meddling?.in !== when || this.meddled++ > 20) return;
      const handOver = (it) => it?.registration.scope === 'dependent' && this.#handOver(it);
      this.track(meddling.way, () => container[meddling.way](keys[meddling.key]).then(handOver));
    };
    const make = (given, home) => {
      const [events, ...deps] = listens ? given : [undefined, ...given];
      const instance = {
        registration,
        home,
        deps: deps.flat().filter(Boolean),
        releases: 0,
        mayBeSpared: this.#sparing,
      };
      instance.subscription = events?.subscribe(Ping, () => {
        this.expect(!instance.endedAt, 'an instance heard an event after its end');
        this.expect(home === undefined || this.here().includes(home), "an instance heard another context's event");
      });
      if (starting !== 'none') instance.onPostConstruct = () => this.act(starting);
      if (ending !== 'none') {
        const ended = () => (instance.endedAt = ++this.clock);
        instance[Symbol.asyncDispose] = () => {
          [instance.releases, instance.endingAt] = [instance.releases + 1, ++this.clock];
          meddle('ending');
          return this.act(ending, ended, ended);
        };
      }
      // A meddling hook acts for whoever ended its bean, in that bean's context.
      if (scope === 'application' || (home !== undefined && this.meddled === 0))
        this.checkTenant(this.users.get(home), `the making of K${spec.key} (${scope})`);
      this.instances.push(instance);
      meddle('making');
      return instance;
    };
    const factory = (deps, manner = making, home = where()) => this.act(manner, () => make(deps, home));
    const options = { ...choice, onConflict: 'replace' };
    const key = keys[spec.key];
    const declared = { ...options, deps: [...(listens ? [Events] : []), ...needs.map(depOf)] };

    if (form === 'factory')
      return register(container, scope, key, { ...declared, useFactory: (...deps) => factory(deps) });
    if (form === 'record')
      return register(container, scope, key, {
        ...options,
        deps: Object.fromEntries(declared.deps.map((dep, i) => [`dep${i}`, dep])),
        useFactory: (deps) => factory(Object.values(deps)),
      });
    if (form === 'inject')
      return register(container, scope, key, {
        ...options,
        useFactory: () => factory(declared.deps.map((dep) => inject(dep))),
      });
    if (form === 'class') {
      function Made(...deps) {
        return factory(deps, making === 'throws' ? making : 'now');
      }
      return register(container, scope, key, { ...declared, useClass: Made });
    }
    const lookingUp = async (beans) => {
      const [home, deps] = [where(), listens ? [beans.get(Events)] : []];
      for (const need of needs) {
        await Promise.resolve();
        if (need.how === 'direct' || beans.isRegistered(keys[need.key]))
          deps.push(await beans.getAsync(keys[need.key]));
      }
      return factory(deps, making, home);
    };
    return register(container, scope, key, lookingUp, options);
  }

  checkTenant(user, what) {
    if (tenants.getStore() !== user)
      this.violations.push(new Error(`${what} ran as ${tenants.getStore()}, not ${user}`));
  }

  /** Checks what a look-up gave. `ids` are those of the asker's context and of those around it. */
  received(instance, ids) {
    const { registration, home } = instance;
    this.#checkHomes(instance, ids);
    if (registration.scope === 'dependent') return this.#handOver(instance);
    const former = registration.latest.get(home);
    if (former && former !== instance && registration.ending !== 'none' && !former.mayBeSpared) {
      assert(former.releases + instance.releases > 0, 'two live instances of one bean in one context');
    }
    registration.latest.set(home, instance);
  }

  #checkHomes({ registration: { scope }, home, deps }, ids) {
    if (scope === 'singleton' || scope === 'application')
      assert.equal(home, undefined, 'a shared bean was made in a context');
    else if (scope !== 'dependent') assert(ids.includes(home), "a context saw another's bean");
    for (const dep of deps) this.#checkHomes(dep, scope === 'dependent' ? ids : ids.slice(ids.indexOf(home)));
  }

  #handOver(instance) {
    instance.isCallers = true;
    for (const dep of instance.deps) if (dep.registration.scope === 'dependent') this.#handOver(dep);
  }

  /** Of the instances that began to end after `since`, each consumer had finished before what it uses began. */
  checkOrder(since) {
    for (const consumer of this.instances.filter(({ endingAt }) => endingAt > since)) {
      for (const dep of consumer.deps)
        assert(!(dep.endingAt > since && dep.endingAt < consumer.endedAt), 'a bean ended before its consumer');
    }
  }

  /** An ending with `dispose: false` has released nothing. */
  checkSpared(since) {
    assert(!this.instances.some(({ endingAt }) => endingAt > since), 'a release ran under dispose: false');
  }

  checkEnd() {
    if (this.violations.length > 0) throw this.violations[0];
    assert.deepEqual([...this.unsettled], [], 'a promise never settled');
    for (const { registration, releases, isCallers, mayBeSpared, subscription } of this.instances) {
      assert(subscription?.closed ?? true, 'a subscription outlived its container');
      if (registration.ending !== 'none' && !(mayBeSpared && releases === 0))
        assert.equal(releases, isCallers ? 0 : 1, `releases of K${registration.key} (${registration.scope})`);
    }
  }
}
