import * as React from 'react';
import type { ReactElement, ReactNode } from 'react';
import { stateOf } from '../../container/container.js';
import { check, having } from '../../core/checks.js';
import { InvalidArgumentError, type Container } from '../../index.js';
import { hasStaleRender } from './claims.js';
import { usePage, type Page } from './page.js';
import { checkReactVersion } from './version.js';

interface Provided {
  readonly container: Container;
  readonly page: Page | undefined;
}

const ProvidedContext = React.createContext<Provided | undefined>(undefined);

/** A closing container has nothing newer to give, so its changes are not told. */
export function watchContainer(container: Container, listener: () => unknown): () => void {
  const state = stateOf(container);
  return state.root.watch(() => state.closure ?? listener());
}

/** The props of `BeanProvider`. */
interface BeanProviderProps {
  readonly container: Container;
  readonly children?: ReactNode;
}

/** Gives a container to the components within it. Closing the container stays your job. */
export function BeanProvider({ container, children }: BeanProviderProps): ReactElement {
  checkReactVersion();
  check(container, having('createChild'), 'The container of BeanProvider');
  // React holds back the commit that reveals suspended content. An update makes it render that content again.
  const [, renderAgain] = React.useReducer((count: number) => count + 1, 0);
  React.useEffect(() => watchContainer(container, () => hasStaleRender(container) && renderAgain()), [container]);
  const page = usePage(container, React.useContext(ProvidedContext)?.page);
  const value = React.useMemo(() => ({ container, page }), [container, page]);
  return React.createElement(ProvidedContext.Provider, { value }, children);
}

export function useProvided(user: string): Provided {
  const provided = React.useContext(ProvidedContext);
  if (provided) return provided;
  throw new InvalidArgumentError(
    `${user} found no container above this component.`,
    'Wrap the app in <BeanProvider container={...}>.',
  );
}

/** The container of the nearest `ModuleScope` or `BeanProvider`. */
export function useContainer(): Container {
  return useProvided('useContainer').container;
}
