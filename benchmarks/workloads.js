// Each workload checks its results once, then gives a loop that does the work `count` times and consumes them.
import assert from 'node:assert/strict';
import { bean, handler, several, tally, tree } from './fixtures.js';

export function checkInstance(first, second, { type, deps, life }) {
  assert(first instanceof type);
  assert.equal(first === second, life === 'shared');
  for (const dep of deps) checkInstance(first[dep.name], second[dep.name], dep);
}

/** Instances are kept here, so that the compiler cannot leave their allocation out. */
export const sink = several(8, () => null);

function getting({ prepare, keyOf, get }, beans, wanted, form) {
  const [container, keys] = [prepare(beans, form)(), wanted.map(keyOf)];
  wanted.forEach((each, i) => checkInstance(get(container, keys[i]), get(container, keys[i]), each));
  return (count) => {
    for (let i = 0, k = 0; i < count; i++) {
      sink[i & 7] = get(container, keys[k]);
      if (++k === keys.length) k = 0;
    }
  };
}

/** Three disposable beans, each of which takes all of the shared ones. */
export function scopedSetup({ prepare, keyOf }, sharedCount = 0) {
  const shared = several(sharedCount, () => bean('shared'));
  const beans = several(3, () => bean('scoped', ...shared));
  return { beans, container: prepare([...shared, ...beans])(), keys: beans.map(keyOf) };
}

/** Only beanbus has several forms. Each peer wires the tree in its own quickest way. */
const treeBy = (form) => (library) => {
  const beans = tree();
  return getting(library, beans, beans.slice(-1), form);
};

const contextWith = (sharedCount) => (library) => {
  const { open, getIn, close } = library;
  const { beans, container, keys } = scopedSetup(library, sharedCount);
  const [first, second] = [open(container), open(container)];
  beans.forEach((each, i) => checkInstance(getIn(first, keys[i]), getIn(second, keys[i]), each));
  const once = (i) => {
    const scope = open(container);
    for (let k = 0; k < 3; k++) sink[i & 7] = getIn(scope, keys[k]);
    return close(scope);
  };
  return async (count) => {
    tally.released = 0;
    for (let i = 0; i < count; i++) {
      const closing = once(i);
      if (closing !== undefined) await closing;
    }
    assert.equal(tally.released, count * 3);
  };
};

export const containers = {
  warm(library) {
    const beans = several(100, () => bean('shared'));
    return getting(library, beans, beans);
  },
  dependent(library) {
    const beans = [bean('dependent')];
    return getting(library, beans, beans);
  },
  tree: treeBy('deps'),
  treeByFactory: treeBy('useFactory'),
  treeByInject: treeBy('inject'),
  treeByResolver: treeBy('resolver'),
  treeByAnnotations: treeBy('annotations'),
  treeByFields: treeBy('fields'),
  contextWithDeps: contextWith(2),
  context: contextWith(0),
  register({ prepare, keyOf, get }) {
    const beans = several(1000, () => bean('shared'));
    const [build, keys] = [prepare(beans), beans.map(keyOf)];
    const built = build();
    beans.forEach((each, i) => checkInstance(get(built, keys[i]), get(built, keys[i]), each));
    return (count) => {
      for (let i = 0; i < count; i++) {
        const container = build();
        for (let k = 0; k < keys.length; k++) sink[k & 7] = get(container, keys[k]);
      }
    };
  },
};

function firing({ create, keyFor, subscribe, fire }, keyCount, handlerCount) {
  const [emitter, keys, event] = [create(), several(keyCount, (i) => keyFor(`event${i}`)), { id: 1 }];
  for (const key of keys) several(handlerCount, () => subscribe(emitter, key, handler()));
  return (count) => {
    tally.heard = 0;
    for (let i = 0, k = 0; i < count; i++) {
      fire(emitter, keys[k], event);
      if (++k === keys.length) k = 0;
    }
    assert.equal(tally.heard, count * handlerCount);
  };
}

export const emitters = {
  fire1: (library) => firing(library, 20, 1),
  fire10: (library) => firing(library, 1, 10),
};
