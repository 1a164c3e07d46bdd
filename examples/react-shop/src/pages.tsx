import { useBean, useContainer, useOwnedBean, useStream } from 'beanbus/react';
import type { ReactNode } from 'react';
import { NavLink, Outlet, useParams } from 'react-router';
import { Cart, Catalog, Price, Recipe, User, type Coffee } from './beans';

export function Home(): ReactNode {
  return (
    <>
      <h1>Modules that follow the screen</h1>
      <p className="muted">
        Open the shop, sign in and pick a brewing guide. The panel shows each bean as it is made and ended.
      </p>
    </>
  );
}

function Card({ coffee }: { readonly coffee: Coffee }): ReactNode {
  const container = useContainer();
  const price = useStream(Price, { qualifier: coffee.id }) ?? coffee.price;
  const signedIn = useStream(User) !== undefined;
  return (
    <article>
      <h3>{coffee.name}</h3>
      <p className="muted">{coffee.taste}</p>
      <p className="price">€{price.toFixed(2)}</p>
      <footer>
        <button disabled={!signedIn} onClick={() => container.get(Cart).add(coffee)}>
          Add to cart
        </button>
        <NavLink to={`/shop/${coffee.id}`}>Brew</NavLink>
      </footer>
    </article>
  );
}

export function Shop(): ReactNode {
  return (
    <>
      <h1>Live prices</h1>
      <section className="cards">
        {useBean(Catalog).map((coffee) => (
          <Card key={coffee.id} coffee={coffee} />
        ))}
      </section>
      <Outlet />
    </>
  );
}

export function Brewing(): ReactNode {
  const recipe = useOwnedBean(Recipe, { args: [useParams().id ?? ''] });
  return (
    <article className="recipe">
      <h3>Brewing guide</h3>
      <ol>
        {recipe.steps.map((step) => (
          <li key={step}>{step}</li>
        ))}
      </ol>
    </article>
  );
}
