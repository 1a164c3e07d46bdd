import { token, type Streams } from 'beanbus';

/** One line of the panel: a bean that was made or ended. */
export interface Note {
  readonly id: number;
  readonly what: 'made' | 'ended';
  readonly name: string;
  readonly scope: string;
}

// Streams.
export const Notes = token<readonly Note[]>('Notes');
export const User = token<string | undefined>('User');
export const CartSize = token<number>('CartSize');
/** Its qualifier is the id of a coffee. */
export const Price = token<number>('Price');

export interface Coffee {
  readonly id: string;
  readonly name: string;
  readonly taste: string;
  readonly price: number;
}

// Beans. Tokens keep their names when the app is minified, which classes do not.
export const Catalog = token<readonly Coffee[]>('Catalog');
export const Cart = token<ShoppingCart>('Cart');
export const Recipe = token<{ readonly steps: readonly string[] }, [id: string]>('Recipe');

export class ShoppingCart {
  readonly #items: Coffee[] = [];

  constructor(private readonly streams: Streams) {}

  add(coffee: Coffee): void {
    this.streams.fire(CartSize, this.#items.push(coffee));
  }

  onPreDestroy(): void {
    this.streams.fire(CartSize, 0);
  }
}
