import { AsyncLocalStorage } from 'node:async_hooks';
import { Container, defineModule, token, validate } from 'beanbus';
import { expect } from 'chai';
import fc from 'fast-check';
import { makeContainer, tick } from '../support/helpers.js';
import { beanSpec, scenario, settings } from './arbitraries.js';
import { depOf, keys, needsOf, register, tenants, World } from './world.js';

const Asked = token('Asked');
// One for all runs, since each new AsyncLocalStorage slows every promise of the process.
const sharedStorage = new AsyncLocalStorage();

async function play({ storage, signedIn, beans, modules: moduleSpecs, operations }) {
  const world = new World();
  const root = new Container({
    storage: storage ? sharedStorage : undefined,
    onError: world.absorb,
    closeTimeout: Infinity,
  });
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
  if (storage) {
    const handler = ({ key, ids }) => {
      world.checkTenant(world.users.get(ids[0]), 'a delivery');
      return world.act('late', () => root.getAsync(keys[key]).then((it) => world.received(it, ids)));
    };
    root.events.subscribeAsync(Asked, handler, { concurrency: 1, retry: { count: 0 } });
  }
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
    fire: ({ key }, c, place) => within(place, () => c.events.fireWait(Asked, { key, ids: place.ids })),
  };

  const closing = { kind: 'container', way: 'close', on: 0, then: 'quiet' };
  for (const operation of [...operations, closing]) {
    const { kind, on, then } = operation;
    if (then === 'quiet') await world.quieten();
    const { clock: since, meddled } = world;
    const container = operation === closing ? root : containers.at(-1 - (on % containers.length));
    world.track(operation.way ?? kind, () => perform[kind](operation, container, places.at(-1 - (on % places.length))));
    if (then === 'tick') await tick();
    if (then !== 'quiet') continue;
    await world.quieten();
    // A hook that ends one bean leaves that bean's consumers as they are, and so changes the order.
    if (world.meddled > meddled) continue;
    if (!['get', 'getAsync', 'fire', 'register'].includes(kind) && !['load', 'allReady'].includes(operation.way))
      world.checkOrder(since);
  }
  world.checkEnd();
}

describe('random graphs', function () {
  this.timeout(0);

  it('keep every invariant under random interleavings', () => fc.assert(fc.asyncProperty(scenario, play), settings));

  it('have problems under validate exactly when resolving them fails', () => {
    const graphs = fc.uniqueArray(beanSpec, { selector: ({ key }) => key });
    const agree = async (specs) => {
      const c = makeContainer();
      for (const spec of specs) {
        const scope = spec.scope === 'singleton' ? 'application' : spec.scope;
        register(c, scope, keys[spec.key], { useFactory() {}, deps: needsOf(spec).map(depOf) });
      }
      const predicted = (await validate(c)).problems.map(({ code }) => code);
      const request = c.openContext('session').openContext('request');
      const outcomes = await Promise.allSettled(specs.map(({ key }) => request.getAsync(keys[key])));
      const failures = outcomes.flatMap(({ reason }) => reason?.code ?? []);
      expect(predicted).to.include.members(failures);
      expect(failures.length > 0).to.equal(predicted.length > 0);
    };
    return fc.assert(fc.asyncProperty(graphs, agree), settings);
  });
});
