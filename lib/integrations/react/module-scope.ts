import * as React from 'react';
import type { ReactNode } from 'react';
import { stateOf } from '../../container/container.js';
import { ignore } from '../../core/promises.js';
import { Shutdown, type Container, type Module } from '../../index.js';
import { Held, useHold } from './held.js';
import { BeanProvider, useProvided } from './provider.js';
import { hasActivity } from './version.js';

/** A module, or a function that imports one, such as `() => import('./cart.js')`. */
export type ModuleSource = Module | (() => Promise<Module | { readonly default: Module }>);

/** The props of `ModuleScope`. */
export interface ModuleScopeProps {
  /** Another one, by identity, ends this scope and starts a new one. */
  readonly module: ModuleSource;
  /** Shown while the module loads, and while a component within suspends. */
  readonly loading?: ReactNode;
  /** Shown if the load fails. Without it, the failure goes to the nearest error boundary. */
  readonly error?: ReactNode | ((error: unknown, retry: () => void) => ReactNode);
  readonly children?: ReactNode;
}

type Outcome = { readonly container: Container } | { readonly error: unknown } | undefined;

/** One attempt at a load. Nothing happens until it is committed, so a render that is thrown away costs nothing. */
class Scope extends Held {
  #outcome: Outcome;
  #child: Container | undefined;
  #ended = false;
  readonly #listeners = new Set<() => void>();

  constructor(
    private readonly parent: Container,
    private readonly source: ModuleSource,
  ) {
    super();
  }

  readonly read = (): Outcome => this.#outcome;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  protected begin(): void {
    void this.#load().then(this.#show, (error: unknown) => this.#show({ error }));
  }

  readonly #show = (outcome: Outcome): void => {
    this.#outcome = outcome;
    this.#listeners.forEach((listener) => listener());
  };

  /** A reset of the parent closes the child, and leaves room for another. */
  #onShutdown(child: Container): void {
    if (this.#ended || stateOf(this.parent).closure) return;
    this.#show(undefined);
    void child.close().then(() => this.begin(), ignore);
  }

  protected end(): void {
    this.#ended = true;
    this.#child?.close().catch((error) => this.parent.report(error));
  }

  async #load(): Promise<Outcome> {
    const found = await (typeof this.source === 'function' ? this.source() : this.source);
    if (this.#ended) return undefined;
    const container = (this.#child = this.parent.createChild());
    container.events.subscribe(Shutdown, () => this.#onShutdown(container));
    await container.load(((found as { default?: Module } | undefined)?.default ?? found) as Module);
    return { container };
  }
}

/** Loads a module into a child container, for as long as it is mounted. */
export function ModuleScope({ module, loading, error, children }: ModuleScopeProps): ReactNode {
  const parent = useProvided('ModuleScope').container;
  const [attempt, retry] = React.useReducer((count: number) => count + 1, 0);
  const scope = React.useMemo(() => new Scope(parent, module), [parent, module, attempt]);
  useHold(scope);
  const outcome = React.useSyncExternalStore(scope.subscribe, scope.read, scope.read);
  const [, renderAgain] = React.useReducer((count: number) => count + 1, 0);
  // Activity stops the subscription above while it hides the scope, whose children must not keep a closed container.
  React.useInsertionEffect(() => (hasActivity() ? scope.subscribe(renderAgain) : undefined), [scope]);
  if (!outcome) return loading;
  if ('container' in outcome) {
    return React.createElement(
      BeanProvider,
      outcome,
      loading === undefined ? children : React.createElement(React.Suspense, { fallback: loading }, children),
    );
  }
  if (error === undefined) throw outcome.error;
  return typeof error === 'function' ? error(outcome.error, () => retry()) : error;
}
