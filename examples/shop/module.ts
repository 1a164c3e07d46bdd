import { defineModule, type Interceptor } from 'beanbus';
import { Bus, Cart, Checkout, Database, DbUrl, ListPrices, Orders, Prices } from './beans.js';

const audit: Interceptor = {
  aroundInvoke({ method, args, proceed }, bean) {
    console.log(`audit: ${bean.name}.${String(method)}(${args.join(', ')})`);
    return proceed();
  },
};

const halfPrice = (prices: Prices): Prices => ({ of: (item) => prices.of(item) / 2 });

const storage = defineModule({
  name: 'storage',
  register(container) {
    container.registerObject(DbUrl, 'memory://shop');
    container.registerSingleton(Database, { deps: [DbUrl] });
  },
});

export default defineModule({
  name: 'shop',
  imports: [storage],
  register(container) {
    container.registerObject(Bus, { events: container.events, streams: container.streams });
    container.registerApplication(Prices, { useClass: ListPrices, decorators: [halfPrice] });
    container.registerApplication(Orders, { deps: [Database, Bus], interceptors: [audit] });
    container.registerSession(Cart);
    container.registerDependent(Checkout, { deps: [Cart, Prices, Orders] });
  },
});
