/** @module beanbus/react-router */
import * as Router from 'react-router';
import type { RouteObject } from 'react-router';
import { arrayOf, check } from '../../core/checks.js';
import { InvalidArgumentError } from '../../index.js';
import type { ModuleScopeProps } from '../react/index.js';
import { scopedRoute } from './scoped-route.js';

/** A React Router route, which may also have the `module`, `loading` and `error` of a `ModuleScope`. */
export type ModuleRoute = Omit<RouteObject, 'children'> &
  Partial<Omit<ModuleScopeProps, 'children'>> & { readonly children?: readonly ModuleRoute[] };

function convert({ module, loading, error, children, ...route }: ModuleRoute): RouteObject {
  const nested = children && { children: moduleRoutes(children) };
  if (module === undefined) return { ...route, ...nested } as RouteObject;
  if (route.lazy) {
    throw new InvalidArgumentError(
      `The route "${route.path ?? ''}" has both module and lazy, whose element would be outside the module.`,
      "Use React's lazy() for the element, and a dynamic import for the module.",
    );
  }
  return { ...scopedRoute(route, { module, loading, error }), ...nested } as RouteObject;
}

/** React Router routes whose modules load on entry and end on leaving. Call it once, outside any component. */
export function moduleRoutes(routes: readonly ModuleRoute[]): RouteObject[] {
  if (!('Outlet' in Router)) {
    throw new InvalidArgumentError(
      'beanbus/react-router needs React Router 6 or later, but found an older one.',
      'Run "npm install react-router@7", or put a <ModuleScope> from beanbus/react inside each <Route>.',
    );
  }
  check(
    routes,
    arrayOf(['a route', (route) => typeof route === 'object' && route !== null]),
    'The routes of moduleRoutes',
  );
  return routes.map(convert);
}
