// Which context a look-up resolves from, and on whose behalf. This is what keeps one user's beans from another.
import { contextEnded, type ContextState } from '../contexts/context-state.js';
import { containerClosed } from '../core/errors.js';
import { ownerFor, READY, type InstanceRecord } from '../instances/record.js';
import { currentRecord, running } from '../instances/running.js';
import type { ContainerState } from '../registry/container-state.js';

/** Who is looking beans up: a container (neither `home` nor `holder`), a context, or an instance. */
export interface Viewpoint {
  readonly container: ContainerState;
  readonly home: ContextState | undefined;
  readonly holder: InstanceRecord | undefined;
}

export function viewpoint(container: ContainerState, home?: ContextState, holder?: InstanceRecord): Viewpoint {
  return { container, home, holder };
}

type Look<T> = (context: ContextState | undefined) => T;

/** Runs a look-up with the context that the viewpoint resolves from. */
export function lookFrom<T>(from: Viewpoint, look: Look<T>): T {
  return lookIn(from, from.home ?? contextFor(from.container, from.holder ?? currentRecord()), look);
}

function contextFor(container: ContainerState, asker: InstanceRecord | undefined): ContextState | undefined {
  if (asker?.bean.container.root === container.root) return asker.context;
  // Another container's shared bean would keep what it is given for every user, just as one of this container's would.
  return ownerFor(asker, asker?.context)?.lifetime === 'shared' ? undefined : container.currentContext.get();
}

/** Runs a look-up for an `instance` or `proxy` handle, which may reach a shorter scope than its holder's. */
export function reachFrom<T>(from: Viewpoint, look: Look<T>): T {
  const asker = currentRecord();
  const { reaching } = running;
  running.reaching = from.holder ?? asker;
  try {
    return lookIn(from, reachedContext(from), look);
  } finally {
    running.reaching = reaching;
  }
}

/** The context that a handle reaches now. An instance that lives in a context never sees out of it to another user's. */
export function reachedContext({ container: { currentContext }, home, holder }: Viewpoint): ContextState | undefined {
  if (home !== undefined) return home;
  const current = currentContext.get();
  const own = holder?.context;
  if (own === undefined) return current;
  for (let around = current; around; around = around.parent) if (around === own) return current;
  // A dependent that is its caller's lives nowhere. Without storage, where it was made is all there is to go by.
  return currentContext.carries && !holder!.owner ? current : own;
}

function lookIn<T>({ container, home, holder }: Viewpoint, context: ContextState | undefined, look: Look<T>): T {
  if (container.closed) throw containerClosed(container.name);
  if (home?.ended) throw contextEnded(home);
  const outer = running.current;
  if (holder !== undefined) {
    if (holder.state >= READY) holder.depth = outer?.depth ?? 0;
    running.current = holder;
  }
  try {
    return container.currentContext.run(context, () => look(context));
  } finally {
    running.current = outer;
  }
}
