// REDIS_FAULT_EVENTS sets the size, and REDIS_FAULT_SEED chooses other faults.
import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from 'beanbus/redis';
import { expect } from 'chai';
import fc from 'fast-check';
import { createClient } from 'redis';
import { makeContainer, until } from '../../support/helpers.js';
import { startRedis } from '../../support/redis-server.js';
import { launchConsumer, quietly, range } from './support.js';

const EVENTS = Number(process.env.REDIS_FAULT_EVENTS ?? 5000);
const SEED = Number(process.env.REDIS_FAULT_SEED ?? 1);
const ROUND = 500;

describe('Redis, through random faults', () => {
  const everyone = [];
  let redis, client, container;
  after(async () => {
    for (const { child } of everyone) child.kill('SIGKILL');
    await container.close();
    client.destroy();
    await redis.remove();
  });

  it(`loses none of ${EVENTS} events, with the seed ${SEED}`, async function () {
    this.timeout(120_000 + EVENTS * 10);
    redis = await startRedis();
    client = await quietly(createClient({ url: redis.url, socket: { reconnectStrategy: 20 } }));
    const settings = {
      url: redis.url,
      prefix: 'p',
      route: { group: 'g', concurrency: 8 },
      claimAfter: 1000,
      maxAttempts: 50,
    };
    async function join(place) {
      const member = launchConsumer({ ...settings, isReleased: place === 0 });
      everyone.push(member);
      await member.printed('ready');
      return member;
    }
    const members = await Promise.all(range(0, 3).map(join));
    const broadcast = [];
    container = makeContainer({ onError: () => {} });
    container.events.subscribe(Number, (n) => broadcast.push(n));
    const remote = await connectRedis(container, { client, prefix: 'p', routes: [{ key: Number, name: 'n' }] });
    const confirmed = (n) =>
      remote.publish(Number, n).then(
        () => true,
        () => false,
      );

    const faults = {
      kill: async (place) => (members[place].child.kill('SIGKILL'), (members[place] = await join(place))),
      cut: () => redis.ask('CLIENT', 'KILL', 'TYPE', 'normal'),
      restart: () => redis.kill().then(redis.start),
    };
    // Each three rounds have every kind, in a random order, at a random moment.
    const fault = fc.record({ place: fc.nat(2), delay: fc.nat(40) });
    const three = fc.tuple(fc.shuffledSubarray(Object.keys(faults), { minLength: 3 }), fault, fault, fault);
    const plan = fc
      .sample(fc.noBias(three), { seed: SEED, numRuns: Math.ceil(EVENTS / ROUND / 3) })
      .flatMap(([kinds, ...rest]) => kinds.map((kind, i) => ({ kind, ...rest[i] })));
    for (let from = 0; from < EVENTS; from += ROUND) {
      const { kind, place, delay } = plan[from / ROUND];
      const publishing = range(from, Math.min(from + ROUND, EVENTS)).map(async (n) => {
        await sleep((n - from) / 10);
        await until(() => confirmed(n), 60_000);
      });
      await Promise.all([...publishing, sleep(delay).then(() => faults[kind](place))]);
    }

    const group = () =>
      client.xInfoGroups('p:n').then(
        ([info]) => info,
        () => undefined,
      );
    await until(group);
    const stored = await client.xRange('p:n', '-', '+');
    const isSettled = (info) =>
      info.pending === 0 && info['last-delivered-id'] === stored.at(-1).id && info.consumers <= 3;
    await until(async () => isSettled(await group()) && broadcast.length >= stored.length, 60_000 + EVENTS);
    for (const { child } of members) child.stdin.end();
    expect(await Promise.all(members.map(({ exited }) => exited))).to.eql([0, 0, 0]);

    const handled = everyone.flatMap((member) => member.heard());
    const distinct = new Set(handled);
    expect(range(0, EVENTS).filter((n) => !distinct.has(n))).to.eql([]);
    expect(broadcast).to.eql(stored.map(({ message }) => Number(message.data)));
    expect(await client.exists('p:n:dead')).to.equal(0);
    this.test.title += `: ${stored.length} stored, ${handled.length} handled, ${Math.ceil(EVENTS / ROUND)} faults`;
  });
});
