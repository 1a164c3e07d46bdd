import { useContainer, useStream } from 'beanbus/react';
import type { ReactNode } from 'react';
import { NavLink, Outlet } from 'react-router';
import { CartSize, Notes, User } from './beans';

function Account(): ReactNode {
  const container = useContainer();
  const [user, size] = [useStream(User), useStream(CartSize)];
  if (!user) return <button onClick={() => container.streams.fire(User, 'Guest')}>Sign in</button>;

  function signOut(): void {
    container.streams.fire(User, undefined);
    container.disposeScope('session').catch((error) => container.report(error));
  }
  return (
    <>
      <span className="cart">
        {user} · {size ?? 0} in cart
      </span>
      <button className="quiet" onClick={signOut}>
        Sign out
      </button>
    </>
  );
}

function Panel(): ReactNode {
  const notes = useStream(Notes) ?? [];
  return (
    <aside>
      <h2>Beans, newest first</h2>
      {notes.length === 0 && <p className="muted">None yet. Open the shop.</p>}
      <ol>
        {notes.map(({ id, what, name, scope }) => (
          <li key={id}>
            <span className={`tag ${what}`}>{what}</span> <b>{name}</b> <span className="muted">{scope}</span>
          </li>
        ))}
      </ol>
    </aside>
  );
}

export function Layout(): ReactNode {
  return (
    <>
      <header>
        <strong>Bean Roastery</strong>
        <nav>
          <NavLink to="/" end>
            Home
          </NavLink>
          <NavLink to="/shop">Shop</NavLink>
        </nav>
        <Account />
      </header>
      <main>
        <Outlet />
      </main>
      <Panel />
    </>
  );
}
