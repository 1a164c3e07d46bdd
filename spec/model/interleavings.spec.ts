import { AsyncLocalStorage } from 'node:async_hooks';
import { defineModule, Events, token, validate } from 'beanbus';
import { expect } from 'chai';
import fc from 'fast-check';
import { makeContainer, tick } from '../support/helpers.js';
import { beanSpec, scenario, settings } from './arbitraries.js';
import { Asked, hearEndings, hearInTurn, hearJobs, hearQuestions, Job } from './subscribers.js';
import { depOf, keys, needsOf, Ping, register, tenants, World } from './world.js';

// One for all runs, since each new AsyncLocalStorage slows every promise of the process.
const sharedStorage = new AsyncLocalStorage();

async function play({ storage, onEnding, blocker, signedIn, beans, modules: moduleSpecs, operations }) {
  const world = new World({ storage: storage ? sharedStorage : undefined });
  const { root } = world;
  const containers = [root];
  /** Each has the ids of itself and of those around it, and `undefined` for the default session or none. */
  const places = [{ ids: [undefined] }];
  const modules = [];
  for (const { beans: own, importsPrevious, registering } of moduleSpecs) {
    const registerAll = (m) => (own.forEach((spec) => world.register(m, spec)), world.act(registering));
    modules.push(
      defineModule({
        name: `m${modules.length}`,
        imports: importsPrevious ? modules.slice(-1) : [],
        register: registerAll,
      }),
    );
  }
  if (storage) hearQuestions(world);
  if (storage) hearJobs(world);
  if (blocker) hearInTurn(world, blocker);
  const endings = onEnding && hearEndings(world, onEnding);
  const pops = [];
  let wasReset = false;
  for (const spec of beans) world.track('register', () => world.register(root, spec));

  function open(parent, scope) {
    const id = places.length;
    places.push({ context: (parent.context ?? root).openContext(scope, { id }), ids: [id, ...parent.ids] });
    world.users.set(id, places.at(-1).ids.at(-2));
    return places.at(-1);
  }
  for (let user = 0; user < signedIn; user++) world.track('open', () => open(open(places[0], 'session'), 'request'));
  const within = ({ context, ids }, work) =>
    tenants.run(world.users.get(ids[0]), () => (context && storage ? context.run(work) : work()));
  const looker = (container, { context }) => (context && !storage ? context : container);

  const perform = {
    get: ({ key }, c, place) =>
      world.received(
        within(place, () => looker(c, place).get(keys[key])),
        place.ids,
      ),
    getAsync: ({ key }, c, place) =>
      within(place, () => looker(c, place).getAsync(keys[key])).then((it) => world.received(it, place.ids)),
    settle: ({ on }) => world.gates.splice(on % world.gates.length, 1)[0]?.(),
    register: ({ bean }, c, place) => within(place, () => world.register(c, bean)),
    openRequest: (_, __, place) => open(place.ids.length === 2 ? place : open(places[0], 'session'), 'request'),
    endContext: ({ way }, _, place) => place.context?.[way](),
    endBean: ({ way, key }, c, place) => within(place, () => c[way](keys[key])),
    endScope: ({ way, scope }, c) => c[way](scope),
    module: ({ way, which }, c, place) => within(place, () => c[way](modules[which])),
    container: ({ way }, c) => (way === 'createChild' ? containers.push(c.createChild()) : c[way]()),
    pushLayer: ({ layer, onPop }, c) => {
      const pop = { calls: 0 };
      c.pushLayer(layer, { onPop: () => (pop.calls++, world.hook(onPop, c)) });
      pops.push(pop);
    },
    dropLayer: ({ layer }, c) => c.dropLayer(layer),
    spare: ({ way, key }, c, place) => {
      world.spare();
      if (way === 'reset') for (const pop of pops) pop.mayBeSpared = true;
      return way.startsWith('reset')
        ? c[way]({ dispose: false })
        : within(place, () => c[way](keys[key], { dispose: false }));
    },
    fire: ({ key }, c, place) =>
      within(place, () => (c.events.fire(Ping), c.events.fireWait(Asked, { key, ids: place.ids }))),
    fireJob: ({ key }, c, place) => within(place, () => c.events.fireWait(Job, { key, ids: place.ids })),
  };

  const closing = { kind: 'container', way: 'close', on: 0, then: 'quiet' };
  for (const operation of [...operations, closing]) {
    const { kind, on, then } = operation;
    if (then === 'quiet') await world.quieten();
    const { clock: since, meddled } = world;
    wasReset ||= operation.way === 'reset';
    const container = operation === closing ? root : containers.at(-1 - (on % containers.length));
    world.track(operation.way ?? kind, () => perform[kind](operation, container, places.at(-1 - (on % places.length))));
    if (then === 'tick') await tick();
    if (then !== 'quiet') continue;
    await world.quieten();
    // A hook that ends one bean leaves that bean's consumers as they are, and so changes the order.
    if (world.meddled > meddled) continue;
    if (kind === 'spare') world.checkSpared(since);
    if (
      !['get', 'getAsync', 'fire', 'fireJob', 'register'].includes(kind) &&
      !['load', 'allReady'].includes(operation.way)
    )
      world.checkOrder(since);
  }
  world.checkEnd();
  for (const { calls, mayBeSpared } of pops) expect(calls, 'calls of onPop').to.be.within(mayBeSpared ? 0 : 1, 1);
  // A reset ends the subscription.
  if (endings && !wasReset)
    expect([...endings], 'contexts whose end was announced').to.include.members(
      places.slice(1).map(({ ids }) => ids[0]),
    );
}

describe('random graphs', function () {
  this.timeout(0);

  it('keep every invariant under random interleavings', () => fc.assert(fc.asyncProperty(scenario, play), settings));

  it('have problems under validate exactly when resolving them fails', () => {
    const graphs = fc.uniqueArray(beanSpec, { selector: ({ key, choice }) => `${key} ${JSON.stringify(choice)}` });
    const agree = async (specs) => {
      const [c, owns] = [makeContainer(), []];
      for (const spec of specs) {
        const scope = spec.scope === 'singleton' ? 'application' : spec.scope;
        const list = [...(spec.listens ? [Events] : []), ...needsOf(spec).map(depOf)];
        const deps = spec.form === 'record' ? Object.fromEntries(list.map((dep, i) => [`dep${i}`, dep])) : list;
        // The further key finds this bean alone, however many share its own.
        const as = [token('Own')];
        register(c, scope, keys[spec.key], { ...spec.choice, as, useFactory() {}, deps, onConflict: 'keep' });
        owns.push(...as);
      }
      const predicted = (await validate(c)).problems.map(({ code }) => code);
      const request = c.openContext('session').openContext('request');
      const outcomes = await Promise.allSettled(owns.map((key) => request.getAllAsync(key)));
      const failures = outcomes.flatMap(({ reason }) => reason?.code ?? []);
      expect(predicted).to.include.members(failures);
      expect(failures.length > 0).to.equal(predicted.length > 0);
    };
    return fc.assert(fc.asyncProperty(graphs, agree), settings);
  });
});
