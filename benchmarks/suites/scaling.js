// Time for each item at two sizes. Work that grows no faster than the job has a ratio near 1; quadratic work, near 10.
import assert from 'node:assert/strict';
import { Container, Shutdown, token, validate } from '../../dist/index.js';
import { several } from '../fixtures.js';
import { figure, median, milliseconds, printTable } from '../timing.js';

const Key = token('Key');
const useFactory = () => ({});

/** Each job gives its steps, which run in order and are timed apart. */
const jobs = [
  (n, container, count) => {
    const keys = several(n, (i) => token(`K${i}`));
    const dispose = () => count.done++;
    return {
      'Register a singleton': () => keys.forEach((key) => container.registerSingleton(key, { useFactory, dispose })),
      'Close it with the container': () => container.close(),
    };
  },
  ...['events', 'streams'].map((bus) => (n, container, count) => {
    let subscriptions;
    return {
      [`Subscribe to ${bus}`]: () =>
        (subscriptions = several(n, () => container[bus].subscribe(Key, () => count.done++))),
      [`Fire to a subscriber of ${bus}`]: () => container[bus].fire(Key, 1),
      [`Unsubscribe from ${bus}`]: () => subscriptions.forEach((subscription) => subscription.unsubscribe()),
    };
  }),
  ...[true, false].map((singly) => (n, container, count) => {
    let sessions;
    container.registerSession(Key, { useFactory, dispose: () => count.done++ });
    const open = () =>
      (sessions = several(n, (id) => container.openContext('session', { id, idleTimeout: 1e6 }))).forEach((it) =>
        it.get(Key),
      );
    if (singly)
      return { 'Open a session with a bean': open, 'Destroy it': () => sessions.forEach((it) => void it.destroy()) };
    open();
    return { 'Close a session with the container': () => container.close() };
  }),
  (n, container, count) => {
    const keys = several(n, (i) => token(`K${i}`));
    keys.forEach((key, i) => container.registerApplication(key, { useFactory, deps: keys.slice(i + 1, i + 11) }));
    return {
      'Validate a bean with 10 shared deps': async () => (count.done = n + (await validate(container)).problems.length),
    };
  },
  (n, container, count) => {
    container.events.subscribeAsync(Key, async () => count.done++, { concurrency: 1 });
    return {
      'A queued delivery at `concurrency: 1` (target 1.5)': () => {
        for (let i = 1; i < n; i++) container.events.fire(Key, i);
        return container.events.fireWait(Key, n);
      },
    };
  },
  (n, container, count) => {
    const children = several(n, () => container.createChild());
    for (const { events } of children) events.subscribe(Shutdown, () => count.done++);
    return { 'Close a child that subscribes to `Shutdown`': () => Promise.all(children.map((child) => child.close())) };
  },
];

const sizes = [10_000, 100_000];
const times = {};
for (let round = 0; round < 5; round++) {
  for (const job of jobs) {
    for (const [column, n] of sizes.entries()) {
      const count = { done: 0 };
      for (const [title, step] of Object.entries(job(n, new Container(), count))) {
        globalThis.gc();
        (times[title] ??= [[], []])[column].push(((await milliseconds(step)) * 1e6) / n);
      }
      assert.equal(count.done, n);
    }
  }
}

printTable(
  ['ns for each', 'Of 10,000', 'Of 100,000', 'Ratio'],
  Object.entries(times).map(([title, columns]) => {
    const [small, large] = columns.map(median);
    return [title, figure(small), figure(large), (large / small).toFixed(1)];
  }),
);
