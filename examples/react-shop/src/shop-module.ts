import { defineModule, token } from 'beanbus';
import { map, timer } from 'rxjs';
import { Catalog, Price, type Coffee } from './beans';

const COFFEES: readonly Coffee[] = [
  { id: 'ethiopia', name: 'Ethiopia Guji', taste: 'Peach, jasmine, black tea', price: 14 },
  { id: 'colombia', name: 'Colombia Huila', taste: 'Cherry, caramel, cocoa', price: 12 },
  { id: 'sumatra', name: 'Sumatra Gayo', taste: 'Cedar, clove, molasses', price: 11 },
];

export default defineModule({
  name: 'shop',
  register(container) {
    container.registerSingleton(
      Catalog,
      () => new Promise<readonly Coffee[]>((resolve) => setTimeout(resolve, 300, COFFEES)),
    );
    // What it connects through its resolver stops when it ends.
    container.registerSingleton(token<void>('Ticker'), async (beans) => {
      for (const { id, price } of await beans.getAsync(Catalog)) {
        beans.streams.connect(Price, timer(0, 700).pipe(map((tick) => price + Math.sin(tick + price) / 2)), {
          qualifier: id,
        });
      }
    });
  },
});
