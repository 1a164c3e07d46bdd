import { createElement, useEffect, useRef, type ComponentType, type ReactNode } from 'react';
import * as Router from 'react-router';
import type { RouteObject } from 'react-router';
import { ModuleScope, useContainer, type ModuleScopeProps } from '../react/index.js';

type Route = Omit<RouteObject, 'children'>;

let scopes = 0;

/** The router prefers a component to an element, and takes a falsy element for none. */
function chosen(Component: ComponentType | null | undefined, element: ReactNode): ReactNode {
  return Component ? createElement(Component) : element || undefined;
}

/** What the router renders for a route with no element: a plain `Outlet` would drop the parent's outlet context. */
function ChildRoute(): ReactNode {
  return createElement(Router.Outlet, { context: Router.useOutletContext() });
}

function Reporting({ failure, children }: { readonly failure: unknown; readonly children?: ReactNode }): ReactNode {
  const container = useContainer();
  // StrictMode and Activity repeat an effect.
  const reported = useRef(false);
  useEffect(() => {
    if (!reported.current) container.report(failure);
    reported.current = true;
  }, [container, failure]);
  return children;
}

/** The route, with its element, its hydrate fallback and its error boundary each inside the module. */
export function scopedRoute(route: Route, { module, loading, error }: ModuleScopeProps): Route {
  const { Component, element, HydrateFallback, hydrateFallbackElement, ErrorBoundary, errorElement, ...rest } = route;
  const fallback = chosen(HydrateFallback, hydrateFallbackElement);
  const boundary = chosen(ErrorBoundary, errorElement);
  // The router renders sibling routes in one place, where without a key they would share a scope.
  const key = scopes++;
  let thrown: { readonly failure: unknown } | undefined;

  function throwToBoundary(failure: unknown): never {
    thrown = { failure };
    throw failure;
  }

  function scoped(children: ReactNode): ReactNode {
    return createElement(
      ModuleScope,
      { key, module, loading, error: error === undefined ? throwToBoundary : error },
      children,
    );
  }

  /** A module that cannot load must not keep the boundary from showing. */
  function ScopedBoundary(): ReactNode {
    const caught = Router.useRouteError();
    if (thrown && thrown.failure === caught) return boundary;
    const outside = (failure: unknown): ReactNode => createElement(Reporting, { failure }, boundary);
    return createElement(ModuleScope, { module, loading, error: outside }, boundary);
  }

  return {
    ...rest,
    element: scoped(chosen(Component, element) ?? createElement(ChildRoute)),
    ...(fallback !== undefined && { hydrateFallbackElement: scoped(fallback) }),
    ...(boundary !== undefined && { errorElement: createElement(ScopedBoundary) }),
  };
}
