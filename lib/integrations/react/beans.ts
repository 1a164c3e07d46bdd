import * as React from 'react';
import { anArray, checkOptions, oneQualifier } from '../../core/checks.js';
import { readDep, type WithArgs } from '../../core/dependencies.js';
import {
  named,
  type ArgsOf,
  type Dep,
  type Injected,
  type Key,
  type QualifierOptions,
  type ValueOf,
} from '../../index.js';
import { claimFor, type Claim } from './claims.js';
import { useHold } from './held.js';
import { useProvided, watchContainer } from './provider.js';
import { hasActivity } from './version.js';

function useLookup(name: string, dep: unknown, args?: readonly unknown[]): unknown {
  const { container, page } = useProvided(name);
  const parsed = readDep(dep, () => `The argument of ${name}`);
  const [hook] = React.useState<{ committed?: Claim; rendered?: Claim }>({});
  const request = { container, parsed, args, page: page?.committed ? undefined : page };
  const claim = [hook.committed, hook.rendered].find((each) => each?.suits(request, hook)) ?? claimFor(request, hook);
  hook.rendered = claim;
  claim.touch();

  const { lease } = claim;
  if (!lease.outcome) throw lease.settled;
  if ('error' in lease.outcome) {
    claim.pool.noteThrow();
    throw lease.outcome.error;
  }

  const subscribe = React.useCallback((notify: () => void) => watchContainer(container, notify), [container]);
  // React also asks at the end of a concurrent render, and renders again if the bean has ended meanwhile.
  const current = (): Claim | undefined => (lease.isCurrent ? claim : undefined);
  React.useSyncExternalStore(subscribe, current, current);

  const [, renderAgain] = React.useReducer((count: number) => count + 1, 0);
  React.useInsertionEffect(() => {
    claim.owner ??= hook;
    hook.committed = claim;
    // For as long as Activity hides the component, when the subscription above is off.
    return hasActivity() ? watchContainer(container, () => lease.isCurrent || renderAgain()) : undefined;
  }, [claim, hook]);
  // A bean that settles in the middle of a time-sliced render can free a claim that an earlier sibling has.
  React.useLayoutEffect(() => (claim.owner === hook ? undefined : renderAgain()), [claim, hook]);
  useHold(claim);
  return lease.outcome.value;
}

/** The bean. It suspends while the bean is pending, and follows it when it is refreshed, replaced or disposed. */
export function useBean<D extends Dep>(dep: D): Injected<D> {
  return useLookup('useBean', dep) as Injected<D>;
}

/** A dependent of this component's own, which ends on unmount. Other `args` give another. */
export function useOwnedBean<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
export function useOwnedBean(key: Key, options?: QualifierOptions & { readonly args?: readonly unknown[] }): unknown {
  checkOptions(options, { qualifier: oneQualifier, args: anArray }, 'useOwnedBean');
  return useLookup('useOwnedBean', named(key, options?.qualifier), options?.args);
}
