// The shop on the module that `beanbus generate` writes.
import { Container } from 'beanbus';
import beans, { keys } from './beans.gen.js';
import { Cart } from './cart.js';

await using container = new Container();
container.registerObject(keys.Config, { shelves: { tea: 1 } });
await container.load(beans);
await container.start();

for (const name of ['ann', 'bob']) {
  await using session = container.openContext('session').provide(keys.Customer, { name });
  session.get(Cart).buy('tea');
  await container.events.idle();
}
