// What the other ways of using the library cost, each beside a baseline from the same process.
import assert from 'node:assert/strict';
import Emittery from 'emittery';
import { Container, proxy, token } from '../../dist/index.js';
import { prepare } from '../containers/beanbus.js';
import { bean, compile, handler, several, tally, tree } from '../fixtures.js';
import { calibrate, figure, median, printTable } from '../timing.js';
import { sink } from '../workloads.js';

/** A loop of its own for each row, which does `work` on each of the items in turn. */
function rotating(items, work, waits = false) {
  const loop = `(count) => {
    for (let i = 0, k = 0; i < count; i++) {
      sink[i & 7] = ${waits ? 'await ' : ''}work(items[k]);
      if (++k === items.length) k = 0;
    }
  }`;
  return compile(`${waits ? 'async ' : ''}${loop}`, { items, work, sink });
}

function getting(look, options, open = (_, type) => type) {
  const [container, types] = [new Container(), several(100, () => bean('shared').type)];
  for (const type of types) container.registerApplication(type, options);
  const items = types.map((type) => open(container, type));
  const work = look(container);
  items.forEach((item, i) => assert(work(item) instanceof types[i]));
  return rotating(items, work);
}

/** Calls a method of 5 classes in turn, through what `standIn` gives for each. */
function calling(standIn) {
  const held = several(5, () => standIn(compile('class { step = 1; add(n) { return n + this.step; } }')));
  for (const each of held) assert.equal(each.add(1), 2);
  return rotating(held, compile('(each) => each.add(1)'));
}

function proxied(type) {
  const Held = token('Held');
  const container = new Container().registerSession(type);
  return container.registerSingleton(Held, { useFactory: (each) => [each], deps: [proxy(type)] }).get(Held)[0];
}

function hearing(loop) {
  return async (count) => {
    tally.heard = 0;
    await loop(count);
    assert.equal(tally.heard, count);
  };
}

const [Value, Late, event] = [token('Value'), token('Late'), { id: 1 }];
const asyncHandler = () => compile('async (event) => { tally.heard += event.id; }', { tally });
const [emittery, { events, streams }, queued] = [new Emittery(), new Container(), new Container().events];
emittery.on('value', asyncHandler());
events.subscribe(Value, asyncHandler());
queued.subscribeAsync(Value, asyncHandler());
streams.subscribe(Value, handler());
const beans = tree();
const wired = prepare(beans)().registerDependent(Late, async () => ({ id: 1 }));
const passing = { interceptors: [{ aroundInvoke: (call) => call.proceed() }] };

const baselines = {
  get: ['a plain `get`', getting((container) => (key) => container.get(key))],
  proxy: [
    'a bare forwarding Proxy',
    calling((Type) => new Proxy(new Type(), { get: (target, name) => Reflect.get(target, name) })),
  ],
  emit: ["emittery's `emit`", hearing(rotating([event], (each) => emittery.emit('value', each), true))],
};

/** Each has its loop, its baseline and its target. */
const rows = {
  'Warm get with a qualifier': [
    getting((container) => (key) => container.get(key, { qualifier: 'eu' }), { qualifier: 'eu' }),
    'get',
    3,
  ],
  'Warm `getOptional`': [getting((container) => (key) => container.getOptional(key)), 'get', 3],
  'Warm `Instance.get`': [
    getting(
      () => (handle) => handle.get(),
      undefined,
      (container, key) => container.getInstance(key),
    ),
    'get',
    3,
  ],
  'Warm get through `aroundGet`': [
    getting((container) => (key) => container.get(key), { interceptors: [{ aroundGet: (it) => it }] }),
    'get',
  ],
  'A call through `proxy()`': [calling(proxied), 'proxy', 3],
  'A call through `aroundInvoke`': [
    calling((type) => new Container().registerSingleton(type, passing).get(type)),
    'proxy',
    3,
  ],
  '`fireWait` to an async handler of `subscribe`': [
    hearing(rotating([event], (each) => events.fireWait(Value, each), true)),
    'emit',
    1,
  ],
  '`fireWait` to an async handler of `subscribeAsync`': [
    hearing(rotating([event], (each) => queued.fireWait(Value, each), true)),
    'emit',
    1,
  ],
  'The tree, by `deps` through `getAsync`': [rotating([beans.at(-1).type], (key) => wired.getAsync(key), true)],
  '`getAsync` of a dependent with an async factory': [rotating([Late], (key) => wired.getAsync(key), true)],
  'A stream value to 1 subscriber': [hearing(rotating([event], (each) => streams.fire(Value, each)))],
};

const timers = new Map();
for (const loop of [
  ...Object.values(baselines).map(([, each]) => each),
  ...Object.values(rows).map(([each]) => each),
]) {
  timers.set(loop, { time: await calibrate(loop), times: [] });
}
for (let round = 0; round < 15; round++) for (const { time, times } of timers.values()) times.push(await time());

printTable(
  ['Work', 'ns', 'Baseline', 'Its ns', 'Target', 'Ratio'],
  Object.entries(rows).map(([title, [loop, baseline, target]]) => {
    const { times } = timers.get(loop);
    if (!baseline) return [title, figure(median(times)), '', '', '', ''];
    const [name, other] = baselines[baseline];
    const { times: base } = timers.get(other);
    const ratio = median(times.map((time, round) => time / base[round]));
    const verdict = ratio.toFixed(2) + (ratio > target ? ', **missed**' : '');
    return [title, figure(median(times)), name, figure(median(base)), figure(target), verdict];
  }),
);
