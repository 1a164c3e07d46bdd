// Each copy of beanbus has its own `ddi` and named containers. An app that uses two of one name has split its beans.
import { acrossCopies, KEEP_ONE_COPY, locateCopy } from '../core/copies.js';

/** For each name in use, where its copy is, and whether a twin has been reported. */
const inUse = acrossCopies('containers', new Map<string, { readonly location: string; reported: boolean }>());

/** Notes that this copy uses the container that `name` spells, and warns if another does. Gives the way to take that back. */
export function noteUseOf(name: string): () => void {
  const own = { location: locateCopy(), reported: false };
  const twin = inUse.get(name);
  if (!twin) inUse.set(name, own);
  else if (!twin.reported) {
    twin.reported = true;
    console.warn(
      `beanbus: A second copy of beanbus is loaded, and its ${name} shares no beans or events with that of the first.` +
        `\n  First: ${twin.location}\n  Second: ${own.location}\n  ${KEEP_ONE_COPY} Or make one container, and pass it around.`,
    );
  }
  return () => {
    if (!twin) inUse.delete(name);
  };
}
