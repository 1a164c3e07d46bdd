import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from 'beanbus/redis';
import { expect } from 'chai';
import { createClient } from 'redis';
import { makeContainer, until } from '../../support/helpers.js';
import { launchScript } from '../../support/processes.js';
import { startRedis } from '../../support/redis-server.js';
import { launchConsumer, range } from './support.js';

describe('Redis, between processes', () => {
  const group = { group: 'g' };
  let redis, client, remote, prefix, consumers;

  before(async () => {
    redis = await startRedis();
    client = await createClient({ url: redis.url })
      .on('error', () => {})
      .connect();
  });
  after(() => (client.destroy(), redis.remove()));

  beforeEach(async () => {
    [prefix, consumers] = [randomUUID(), []];
    remote = await connectRedis(makeContainer(), {
      client,
      prefix,
      routes: [{ key: Number, name: 'n', receive: false }],
    });
  });
  afterEach(() => consumers.forEach(({ child }) => child.kill('SIGKILL')));

  async function consumer(settings) {
    const started = launchConsumer({ url: redis.url, prefix, claimAfter: 600, ...settings });
    consumers.push(started);
    await started.printed('ready');
    return started;
  }
  const publish = (numbers) => Promise.all(numbers.map((n) => remote.publish(Number, n)));
  const heardBy = (...all) => all.flatMap((each) => each.heard());
  const pending = async () => (await client.xPending(`${prefix}:n`, 'g')).pending;

  it('broadcasts to every process in order, from when it connected', async () => {
    await publish([-1]);
    const all = [await consumer(), await consumer()];
    await publish(range(0, 250));
    await until(() => heardBy(...all).length >= 500);
    for (const each of all) expect(each.heard()).to.eql(range(0, 250));
  });

  it('shares the work in a group, and gives each group all of it', async () => {
    const settings = { route: group, readAhead: 2, delay: 2 };
    const [a, b, other] = [
      await consumer(settings),
      await consumer(settings),
      await consumer({ route: { group: 'other' } }),
    ];
    await publish(range(0, 100));
    await until(async () => heardBy(a, b, other).length >= 200 && (await pending()) === 0);
    expect(heardBy(a, b)).to.have.members(range(0, 100));
    expect([a.heard().length > 10, b.heard().length > 10, other.heard()]).to.eql([true, true, range(0, 100)]);
  });

  it('takes over from a process that is killed mid-handler, but not while that one lives', async () => {
    await publish(range(0, 10));
    const doomed = await consumer({ route: group, hangOn: 3, maxAttempts: 1 });
    await doomed.printed('began 3');
    const heir = await consumer({ route: group, maxAttempts: 1 });
    await sleep(1500);
    expect(heir.heard()).to.eql([]);
    doomed.child.kill('SIGKILL');
    await until(() => heir.heard().length >= 7);
    expect(heardBy(doomed, heir)).to.eql(range(0, 10));
  });

  it('buries a message that kills every process, and none of those behind it', async () => {
    const settings = { route: group, dieOn: 0, maxAttempts: 1, claimAfter: 100 };
    await publish(range(0, 3));
    for (const _ of [1, 2]) expect(await (await consumer(settings)).exited).to.equal(7);
    const survivor = await consumer(settings);
    await until(() => survivor.heard().length === 2);
    expect((await client.xRange(`${prefix}:n:dead`, '-', '+')).map(({ message }) => message.data)).to.eql(['0']);
  });

  const outages = {
    'connections are cut': () => client.sendCommand(['CLIENT', 'KILL', 'TYPE', 'normal', 'SKIPME', 'yes']),
    'Redis restarts': async () => (await redis.kill(), await redis.start(), until(() => client.isReady)),
  };
  for (const [when, disturb] of Object.entries(outages)) {
    it(`loses nothing, and keeps a broadcast's order, when ${when}`, async () => {
      const [member, listener] = [
        await consumer({ route: group, delay: 2, readAhead: 10 }),
        await consumer({ delay: 2, readAhead: 10 }),
      ];
      for (const from of [0, 100, 200]) {
        await publish(range(from, from + 100));
        await listener.printed(`heard ${from + 5}`);
        await disturb();
      }
      await until(
        async () => new Set(member.heard()).size === 300 && listener.heard().length >= 300 && (await pending()) === 0,
      );
      expect(listener.heard()).to.eql(range(0, 300));
    });
  }

  it('takes nothing in a process with no subscriber', async () => {
    await consumer({ route: group, subscribes: false });
    await publish(range(0, 5));
    await sleep(500);
    expect((await client.xInfoGroups(`${prefix}:n`))[0]).to.include({ 'last-delivered-id': '0-0' });
    const listening = await consumer({ route: group });
    await until(() => listening.heard().length === 5);
  });

  it('reads no further ahead than readAhead', async () => {
    await publish(range(0, 50));
    await (await consumer({ route: group, hangOn: 0, readAhead: 7 })).printed('began 0');
    await sleep(500);
    expect(await pending()).to.equal(7);
  });

  it('finishes what it accepted on close, leaves the client open, and lets the process exit', async () => {
    await publish(range(0, 30));
    const leaving = await consumer({ route: group, delay: 50, readAhead: 10 });
    await leaving.printed('began 1');
    leaving.child.stdin.end();
    expect([await leaving.exited, leaving.heard(), leaving.lines.at(-1)]).to.eql([0, range(0, 10), 'client says PONG']);
    expect((await client.xInfoGroups(`${prefix}:n`))[0]).to.include({ pending: 0, consumers: 0 });
  });

  for (const concurrency of [1, 4]) {
    it(`repeats nothing of a batch of synchronous handlers that outlasts claimAfter, ${concurrency} at once`, async () => {
      const settings = { route: { ...group, concurrency }, claimAfter: 1000 };
      await publish(range(0, 30));
      const busy = await consumer({ ...settings, blocks: 100 });
      await busy.printed('began 0');
      const idle = await consumer(settings);
      await until(async () => busy.heard().length === 30 && (await pending()) === 0);
      expect(heardBy(busy, idle)).to.eql(range(0, 30));
    });
  }

  describe('beside a process on the released package', () => {
    it('shares a group', async () => {
      const settings = { route: group, readAhead: 2, delay: 2 };
      const [old, current] = [await consumer({ ...settings, isReleased: true }), await consumer(settings)];
      expect([old, current].map(({ lines }) => lines[0].includes('redrive'))).to.eql([false, true]);
      await publish(range(0, 100));
      await until(async () => heardBy(old, current).length >= 100 && (await pending()) === 0);
      expect(heardBy(old, current)).to.have.members(range(0, 100));
      expect(Math.min(old.heard().length, current.heard().length)).to.be.above(10);
    });

    for (const isReleased of [true, false]) {
      it(`takes over only after a death, ${isReleased ? 'from' : 'as'} the released one`, async () => {
        await publish(range(0, 10));
        const doomed = await consumer({ route: group, hangOn: 3, isReleased });
        await doomed.printed('began 3');
        const heir = await consumer({ route: group, isReleased: !isReleased });
        await sleep(1000);
        expect(heir.heard()).to.eql([]);
        doomed.child.kill('SIGKILL');
        await until(() => heir.heard().length >= 7);
        expect(heardBy(doomed, heir)).to.eql(range(0, 10));
      });
    }

    it('redrives its dead letter, which a released process of another group hears again', async () => {
      const failing = await consumer({ route: group, failOn: 1, maxAttempts: 1, isReleased: true });
      const other = await consumer({ route: { group: 'other' }, isReleased: true });
      await publish([1]);
      await until(() => client.exists(`${prefix}:n:dead`));
      failing.child.stdin.end();
      await failing.exited;
      const mended = await consumer({ route: group, isReleased: true });
      expect(await remote.redrive('n')).to.equal(1);
      await until(() => heardBy(mended, other).length === 3);
      expect([mended.heard(), other.heard()]).to.eql([[1], [1, 1]]);
    });
  });

  it('runs the two-process example', async () => {
    const example = (name) => launchScript(`examples/two-processes/${name}.ts`, [], { REDIS_URL: redis.url });
    const billing = example('billing');
    consumers.push(billing);
    await billing.printed('waiting');
    const shop = example('shop');
    expect([await shop.exited, shop.lines.at(-1)]).to.eql([0, 'shop: order 3 is invoiced']);
    billing.child.kill('SIGTERM');
    expect([await billing.exited, billing.lines.length]).to.eql([0, 4]);
  });
});
