import { createContext, createElement, useContext, type ReactElement, type ReactNode } from 'react';
import { check, having } from '../../core/checks.js';
import { InvalidArgumentError, type Container } from '../../index.js';

const ContainerContext = createContext<Container | undefined>(undefined);

/** The props of `BeanProvider`. */
export interface BeanProviderProps {
  readonly container: Container;
  readonly children?: ReactNode;
}

/** Gives a container to the components within it. Closing the container stays your job. */
export function BeanProvider({ container, children }: BeanProviderProps): ReactElement {
  check(container, having('createChild'), 'The container of BeanProvider');
  return createElement(ContainerContext, { value: container }, children);
}

export function useContainerFor(user: string): Container {
  const container = useContext(ContainerContext);
  if (container) return container;
  throw new InvalidArgumentError(
    `${user} found no container above this component.`,
    'Wrap the app in <BeanProvider container={...}>.',
  );
}

/** The container of the nearest `ModuleScope` or `BeanProvider`. */
export function useContainer(): Container {
  return useContainerFor('useContainer');
}
