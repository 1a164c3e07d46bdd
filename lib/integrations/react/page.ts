import * as React from 'react';
import { stateOf } from '../../container/container.js';
import { carriedContext, type LeaseContext } from '../../container/lease.js';
import type { Container, Key } from '../../index.js';

export function isServer(): boolean {
  return typeof window === 'undefined';
}

/** One render on a server, or the hydration of one, as it stood when its outermost `BeanProvider` was reached. */
export class Page {
  /** Set once a browser has taken it over. A server commits nothing. */
  committed = false;
  /** React resumes a render wherever a thenable calls it back, which may be in another user's context. */
  readonly context: LeaseContext | undefined;
  /** What the streams held as hydration began, which a boundary that hydrates later must still render. */
  readonly streamValues: Map<Key, Map<unknown, unknown>> | undefined;

  constructor(private readonly container: Container) {
    const state = stateOf(container);
    this.context = carriedContext(state);
    this.streamValues = isServer() ? undefined : state.root.streams.latestValues();
  }

  /** Whether the container has the same contexts and streams as the page's. */
  covers(container: Container): boolean {
    return stateOf(container).root === stateOf(this.container).root;
  }
}

const subscribeToNothing = () => (): void => {};
const nothing = (): undefined => undefined;

/** The page that a provider is part of. There is none if a browser renders it from scratch. */
export function usePage(container: Container, outer: Page | undefined): Page | undefined {
  let isPage = false;
  // React asks for the server's snapshot only on a server and while hydrating. Equal snapshots spare a second render.
  React.useSyncExternalStore(subscribeToNothing, nothing, () => void (isPage = true));
  const page = React.useMemo(
    () => (outer?.covers(container) ? outer : isPage ? new Page(container) : undefined),
    [container, outer],
  );
  React.useInsertionEffect(() => {
    if (page) page.committed = true;
  }, [page]);
  return page;
}
