// Publishes, reads and acknowledges the same events through beanbus and through the bare client.
import assert from 'node:assert/strict';
import { createClient } from 'redis';
import { tsImport } from 'tsx/esm/api';
import { Container } from '../../dist/index.js';
import { connectRedis } from '../../dist/integrations/redis/index.js';
import { several } from '../fixtures.js';
import { figure, median, milliseconds, printTable } from '../timing.js';

const [COUNT, BATCH] = [20_000, 100];
const { startRedis } = await tsImport('../../spec/support/redis-server.ts', import.meta.url);
const redis = await startRedis({ durable: false });
const client = await createClient({ url: redis.url }).connect();

class Order {
  id = 1;
  item = 'tea';
}

async function publishAll(publish) {
  for (let sent = 0; sent < COUNT; sent += BATCH) await Promise.all(several(BATCH, () => publish(new Order())));
}

async function bare() {
  const reader = await client.duplicate().connect();
  await client.xGroupCreate('bare', 'g', '0', { MKSTREAM: true });
  const consume = async () => {
    for (let heard = 0; heard < COUNT;) {
      const [{ messages }] = await reader.xReadGroup('g', 'c', { key: 'bare', id: '>' }, { COUNT: BATCH, BLOCK: 0 });
      for (const { message } of messages) heard += JSON.parse(message.data).id;
      await reader.xAck(
        'bare',
        'g',
        messages.map(({ id }) => id),
      );
    }
  };
  const took = await milliseconds(() =>
    Promise.all([consume(), publishAll((order) => client.xAdd('bare', '*', { v: '1', data: JSON.stringify(order) }))]),
  );
  await reader.close();
  return took;
}

async function beanbus() {
  const container = new Container();
  const remote = await connectRedis(container, {
    client,
    prefix: 'p',
    routes: [{ key: Order, name: 'order', group: 'g' }],
  });
  let heard = 0;
  const consumed = new Promise((resolve) =>
    container.events.subscribe(Order, ({ id }) => (heard += id) === COUNT && resolve()),
  );
  const took = await milliseconds(() => Promise.all([consumed, publishAll(remote.publish)]));
  await container.close();
  assert.equal((await client.xPending('p:order', 'g')).pending, 0);
  return took;
}

const rounds = [];
for (let round = 0; round < 9; round++) {
  await client.flushAll();
  rounds.push([await bare(), await beanbus()]);
}
await client.close();
await redis.remove();

const rate = (column) => figure((COUNT * 1000) / median(rounds.map((round) => round[column])));
const ratio = median(rounds.map(([theirs, ours]) => theirs / ours));
printTable(
  ['Redis', 'Bare client', 'beanbus', 'Target', 'Ratio'],
  [
    [
      'Events a second, published and handled by a group',
      rate(0),
      rate(1),
      '0.8',
      ratio.toFixed(2) + (ratio < 0.8 ? ', **missed**' : ''),
    ],
  ],
);
