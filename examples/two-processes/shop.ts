// Places three orders, and exits when they have been invoiced. Billing may start before or after it.
import { ddi } from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { lastValueFrom, take, tap } from 'rxjs';
import { client, Invoiced, OrderPlaced } from './events.js';

const remote = await connectRedis(ddi, {
  client: await client.connect(),
  prefix: 'shop',
  routes: [
    { key: OrderPlaced, name: 'order-placed', receive: false },
    { key: Invoiced, name: 'invoiced' },
  ],
});

const invoices = ddi.events.observe(Invoiced).pipe(
  tap(({ id }) => console.log(`shop: order ${id} is invoiced`)),
  take(3),
);
await Promise.all([lastValueFrom(invoices), ...[1, 2, 3].map((id) => remote.publish(new OrderPlaced(id)))]);

await ddi.close();
await client.close();
