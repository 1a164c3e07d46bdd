import { defineModule, token } from 'beanbus';
import { Catalog, Recipe } from './beans';

const Kettle = token<{ readonly degrees: number }>('Kettle');

export default defineModule({
  name: 'brewing',
  register(container) {
    container.registerApplication(Kettle, () => ({ degrees: 94 }));
    // The catalog comes from the parent route's module.
    container.registerDependent(Recipe, {
      deps: [Catalog, Kettle],
      useFactory(catalog, kettle, id) {
        const name = catalog.find((coffee) => coffee.id === id)?.name ?? 'your coffee';
        return {
          steps: [
            `Grind 15 g of ${name}.`,
            `Heat 250 ml of water to ${kettle.degrees} °C.`,
            'Pour in circles for three minutes.',
          ],
        };
      },
    });
  },
});
