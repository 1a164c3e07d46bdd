// Start as many of these as you like: each order goes to one of them.
import { ddi } from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { client, Invoiced, OrderPlaced } from './events.js';

const remote = await connectRedis(ddi, {
  client: await client.connect(),
  prefix: 'shop',
  routes: [
    { key: OrderPlaced, name: 'order-placed', group: 'billing' },
    { key: Invoiced, name: 'invoiced', receive: false, maxLength: 1000 },
  ],
});

ddi.events.subscribeAsync(OrderPlaced, async ({ id }) => {
  console.log(`billing: invoicing order ${id}`);
  await remote.publish(new Invoiced(id));
});

for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void ddi.close().finally(() => client.close()));
console.log('billing: waiting for orders');
