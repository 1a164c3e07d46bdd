import { setImmediate } from 'node:timers/promises';
import { ddi } from 'beanbus';
import { Cart, Checkout, OrderPlaced, Revenue } from './beans.js';
import shop from './module.js';

ddi.events.subscribe(OrderPlaced, ({ id, total }) => console.log(`event: order ${id} placed for ${total}`));
ddi.events.subscribeAsync(OrderPlaced, ({ id }) => console.log(`event: receipt for order ${id} sent`));
ddi.streams.subscribe(Revenue, (revenue) => console.log(`stream: revenue is ${revenue}`));

console.log('# Opening');
await ddi.load(shop);
await ddi.start();

console.log('# Buying tea and jam at half price');
ddi.get(Cart).items.push('tea', 'jam');
ddi.get(Checkout).pay();
await setImmediate();

console.log('# Logging out');
ddi.get(Cart).items.push('tea');
await ddi.disposeScope('session');
console.log(`cart: the next one has ${ddi.get(Cart).items.length} items`);

console.log('# Closing');
await ddi.close();
