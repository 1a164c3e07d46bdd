// What the other ways of using the library cost. These have no targets.
import assert from 'node:assert/strict';
import { Container, inject, token } from '../../dist/index.js';
import { compile, factory, handler, tally, tree } from '../fixtures.js';
import { calibrate, figure, median, printTable } from '../timing.js';
import { checkInstance, sink } from '../workloads.js';

const repeat = (work) => (count) => {
  for (let i = 0; i < count; i++) sink[i & 7] = work();
};

function wired(recipe) {
  const [container, beans] = [new Container(), tree()];
  for (const bean of beans) {
    const keys = bean.deps.map((dep) => dep.type);
    container[bean.life === 'shared' ? 'registerApplication' : 'registerDependent'](bean.type, recipe(bean, keys));
  }
  const root = beans.at(-1);
  checkInstance(container.get(root.type), container.get(root.type), root);
  return { container, key: root.type };
}

const getting = ({ container, key }) => repeat(() => container.get(key));
const byDeps = (_, deps) => ({ deps });

function awaiting({ container, key }) {
  return async (count) => {
    for (let i = 0; i < count; i++) assert.equal((await container.getAsync(key)).id, 1);
  };
}

function intercepted(interceptor) {
  class Till {
    id = 1;
    add = (n) => n + 1;
  }
  const container = new Container().registerSingleton(Till, { interceptors: [interceptor] });
  assert.equal(container.get(Till).add(1), 2);
  return { container, key: Till };
}

function streaming() {
  const [{ streams }, key, value] = [new Container(), token('Value'), { id: 1 }];
  streams.subscribe(key, handler());
  return (count) => {
    tally.heard = 0;
    for (let i = 0; i < count; i++) streams.fire(key, value);
    assert.equal(tally.heard, count);
  };
}

const Late = token('Late');
const { container: tills, key: Till } = intercepted({ aroundInvoke: (call) => call.proceed() });
const till = tills.get(Till);

const loops = {
  'The tree, by `deps`': getting(wired(byDeps)),
  'The tree, by `useFactory`': getting(
    wired((bean, deps) => ({ deps, useFactory: factory(bean, deps.map((_, i) => `d${i}`).join(), (_, i) => `d${i}`) })),
  ),
  'The tree, by `inject`': getting(
    wired((bean, keys) => ({
      useFactory: compile('() => make(inject)', {
        inject,
        make: factory(bean, 'inject', (key) => `inject(${key})`, keys),
      }),
    })),
  ),
  'The tree, by resolver': getting(wired((bean, keys) => factory(bean, 'beans', (key) => `beans.get(${key})`, keys))),
  'The tree, by `deps` through `getAsync`': awaiting(wired(byDeps)),
  '`getAsync` of a dependent with an async factory': awaiting({
    container: new Container().registerDependent(Late, async () => ({ id: 1 })),
    key: Late,
  }),
  'A warm get through `aroundGet`': getting(intercepted({ aroundGet: (instance) => instance })),
  'A call through `aroundInvoke`': repeat(() => till.add(1)),
  'A stream value to 1 subscriber': streaming(),
};

const rows = [];
for (const [title, loop] of Object.entries(loops)) rows.push({ title, time: await calibrate(loop), times: [] });
for (let round = 0; round < 9; round++) for (const { time, times } of rows) times.push(await time());
printTable(
  ['Work', 'ns'],
  rows.map(({ title, times }) => [title, figure(median(times))]),
);
