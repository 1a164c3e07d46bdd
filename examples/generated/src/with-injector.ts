// The same shop on the class that `beanbus generate --static` writes.
import { Injector } from './injector.gen.js';

await using app = await Injector.create({ config: { shelves: { tea: 1 } } });

for (const name of ['ann', 'bob']) {
  await using session = app.openSession({ customer: { name } });
  session.cart.buy('tea');
  await app.events.idle();
}
