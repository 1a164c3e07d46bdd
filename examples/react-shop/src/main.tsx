import { BeanProvider } from 'beanbus/react';
import { moduleRoutes } from 'beanbus/react-router';
import { StrictMode, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter, RouterProvider } from 'react-router';
import brewing from './brewing-module';
import { container } from './container';
import { Layout } from './layout';
import { Brewing, Home, Shop } from './pages';

const loading = <p className="muted">Warming up the roaster…</p>;
const error = (_: unknown, retry: () => void): ReactNode => <button onClick={retry}>That failed. Try again</button>;

const routes = moduleRoutes([
  {
    element: <Layout />,
    children: [
      { index: true, element: <Home /> },
      {
        path: 'shop',
        module: () => import('./shop-module'),
        element: <Shop />,
        loading,
        error,
        children: [{ path: ':id', module: brewing, element: <Brewing />, error }],
      },
    ],
  },
]);

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <BeanProvider container={container}>
      <RouterProvider router={createBrowserRouter(routes)} />
    </BeanProvider>
  </StrictMode>,
);
