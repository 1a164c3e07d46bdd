// The subscribers and event interceptors of a run. Each checks whom it runs as, and when.
import { ANY, ContextEnding, token } from 'beanbus';
import { keys, tenants } from './world.js';

/** Each carries the key to look up, and the ids of the firer's contexts. */
export const [Asked, Job] = ['Asked', 'Job'].map(token);

/** A queued subscriber that runs in the firer's context, behind an interceptor that waits. */
export function hearQuestions(world) {
  const { root } = world;
  const check = ({ ids }, what) => {
    world.checkTenant(world.users.get(ids[0]), what);
    world.expect(
      world.here().every((id) => typeof id === 'symbol' || ids.includes(id)),
      `${what} ran in another's context`,
    );
  };
  root.events.intercept({
    aroundFire: ({ event, proceed }) => (event?.ids && check(event, 'aroundFire'), proceed()),
    aroundDeliver({ event, subscriber, proceed }) {
      if (!event?.ids) return proceed();
      check(event, 'aroundDeliver');
      return subscriber === 'answer' && event.key % 2 ? world.act('late', proceed) : proceed();
    },
  });
  const answer = (event) => {
    check(event, 'a delivery');
    return world.act('late', () => root.getAsync(keys[event.key]).then((it) => world.received(it, event.ids)));
  };
  root.events.subscribeAsync(Asked, answer, { concurrency: 1, retry: { count: 0 } });
}

/** A subscriber that has a new request for each attempt, inside the firer's session or none. */
export function hearJobs(world) {
  const { root } = world;
  const work = ({ key, ids }) => {
    const [own, user] = [world.here(), world.users.get(ids[0])];
    world.expect(typeof own[0] === 'symbol' && !world.users.has(own[0]), 'an attempt had no context of its own');
    world.expect(own[1] === undefined || own[1] === user, "an attempt ran in another's session");
    world.checkTenant(user, 'an attempt');
    world.users.set(own[0], user);
    return world.act('late', () => root.getAsync(keys[key]).then((it) => world.received(it, own)));
  };
  root.events.subscribeAsync(Job, work, { context: 'request', concurrency: 1 });
}

/** A blocking subscriber, and one that must wait for it. */
export function hearInTurn(world, blocker) {
  const { root } = world;
  const settled = new WeakSet();
  const block = (event) => world.hook({ manner: blocker.manner }, root, () => settled.add(event));
  root.events.subscribeAsync(Asked, block, { blocking: true, priority: -2 });
  const follow = (event) => world.expect(settled.has(event), 'a subscriber overtook a blocking one');
  root.events.subscribe(Asked, follow, { priority: -1 });
}

/** Gives the ids of the contexts whose end has been announced. */
export function hearEndings(world, onEnding) {
  const ended = new Set();
  const handler = (context) => {
    const id = world.idOf(context);
    world.expect(!ended.has(id), 'ContextEnding was fired twice');
    world.expect(world.here()[0] === id, 'ContextEnding was fired outside its context');
    ended.add(id);
    // Whoever ends a context need not be its user.
    return tenants.run(world.users.get(id), () => world.hook(onEnding, context));
  };
  world.root.events.subscribe(ContextEnding, handler, { qualifier: ANY });
  return ended;
}
