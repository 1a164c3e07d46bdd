import { setImmediate } from 'node:timers/promises';
import { ddi, type Interceptor } from 'beanbus';
import { Bus, Cart, Checkout, Database, DbUrl, ListPrices, OrderPlaced, Orders, Prices, Revenue } from './beans.js';

const audit: Interceptor = {
  aroundInvoke({ method, args, proceed }, bean) {
    console.log(`audit: ${bean.name}.${String(method)}(${args.join(', ')})`);
    return proceed();
  },
};

const halfPrice = (prices: Prices): Prices => ({ of: (item) => prices.of(item) / 2 });

ddi.registerObject(DbUrl, 'memory://shop');
ddi.registerObject(Bus, ddi);
ddi.registerSingleton(Database, { deps: [DbUrl] });
ddi.registerApplication(Prices, { useClass: ListPrices, decorators: [halfPrice] });
ddi.registerApplication(Orders, { deps: [Database, Bus], interceptors: [audit] });
ddi.registerSession(Cart);
ddi.registerDependent(Checkout, { deps: [Cart, Prices, Orders] });

ddi.events.subscribe(OrderPlaced, ({ id, total }) => console.log(`event: order ${id} placed for ${total}`));
ddi.events.subscribeAsync(OrderPlaced, ({ id }) => console.log(`event: receipt for order ${id} sent`));
ddi.streams.subscribe(Revenue, (revenue) => console.log(`stream: revenue is ${revenue}`));

console.log('# Opening');
await ddi.allReady();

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
