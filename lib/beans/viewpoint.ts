import { containerClosed } from '../core/errors.js';
import { captorOf, running } from './cell.js';
import { contextEnded } from './failures.js';
import { READY, type Cell, type Home, type Site } from './model.js';

/** Who is looking beans up: a container (neither field), a context, or an instance through its resolver. */
export interface Viewpoint {
  readonly site: Site;
  readonly home: Home | undefined;
  readonly holder: Cell | undefined;
}

/** Runs a look-up with the context that the viewpoint resolves from. */
export function lookFrom<T>({ site, home, holder }: Viewpoint, look: (context: Home | undefined) => T): T {
  const asker = holder ?? running.current;
  return lookIn(site, home, holder, home ?? contextFor(site, asker), look);
}

function contextFor({ family }: Site, asker: Cell | undefined): Home | undefined {
  if (asker?.bean.site.family === family) return asker.context;
  // Another container's shared bean would keep what it is given for every user, just as one of this container's would.
  return captorOf(asker, asker?.context)?.keeping === 'shared' ? undefined : family.ambient.current();
}

/** Runs a look-up for an `instance` or `proxy` handle, which may reach a shorter scope than its holder's. */
export function reachFrom<T>({ site, home, holder }: Viewpoint, look: (context: Home | undefined) => T): T {
  const context = home ?? currentContextFor(site, holder);
  const asker = holder ?? running.current;
  if (asker === undefined) return lookIn(site, home, holder, context, look);
  const extras = (asker.extras ??= {});
  const { reaching } = extras;
  extras.reaching = true;
  try {
    return lookIn(site, home, holder, context, look);
  } finally {
    extras.reaching = reaching;
  }
}

/** The context that is current for an instance. One that lives in a context never sees out of it to another user's. */
export function currentContextFor(site: Site, holder: Cell | undefined): Home | undefined {
  const { ambient } = site.family;
  const current = ambient.current();
  const own = holder?.context;
  if (own === undefined) return current;
  for (let home = current; home; home = home.parent) if (home === own) return current;
  // A dependent that is its caller's lives nowhere. Without storage, where it was made is all there is to go by.
  return ambient.carries && !homeOfInstance(holder!) ? current : own;
}

/** The context that an instance lives in: its own, or that of the bean that it was made for. */
export function homeOfInstance(cell: Cell): Home | undefined {
  const lives = cell.bean.keeping === 'dependent' ? (cell.extras?.captor ?? captorOf(cell, cell.context)) : cell.bean;
  return lives && cell.context;
}

function lookIn<T>(
  site: Site,
  home: Home | undefined,
  holder: Cell | undefined,
  context: Home | undefined,
  look: (context: Home | undefined) => T,
): T {
  if (site.closed) throw containerClosed(site.name);
  if (home?.ended) throw contextEnded(home);
  const outer = running.current;
  if (holder !== undefined) {
    if (holder.state >= READY) holder.depth = outer?.depth ?? 0;
    running.current = holder;
  }
  try {
    return site.ambient.run(context, () => look(context));
  } finally {
    running.current = outer;
  }
}
