// Calls on a bean's instance that come from the library, such as those to an observer method.
import { isThenable } from '../core/promises.js';
import { homeOf, isLive, liveCell } from './cell.js';
import { handOut } from './hand-out.js';
import { PENDING, READY, type Bean, type Cell } from './model.js';
import { obtain } from './resolve.js';
import { discard } from './teardown.js';
import { waitFor } from './waiting.js';

/** Whether the bean's scope is active here and not ending and, with `ifExists`, has an instance of it. */
export function isVisitable(bean: Bean, ifExists: boolean): boolean {
  const context = bean.site.family.ambient.current();
  if (bean.ending > 0) return false;
  if (bean.keeping === 'scoped') {
    const home = context?.ended ? undefined : homeOf(bean.scope, context);
    if (!home || home.ended || home.ending > 0) return false;
  }
  return !ifExists || liveCell(bean, context) !== undefined;
}

function use(cell: Cell, work: (instance: unknown) => unknown): unknown {
  let result;
  try {
    result = work(handOut(cell));
  } finally {
    if (!isThenable(result)) discard(cell);
  }
  return isThenable(result) ? Promise.resolve(result).finally(() => discard(cell)) : result;
}

/** Runs `work` on the instance, made if need be, as soon as it is ready. A dependent then ends. */
export function visit(bean: Bean, work: (instance: unknown) => unknown): unknown {
  const { site } = bean;
  const context = site.family.ambient.current();
  const cell = liveCell(bean, context) ?? obtain(bean, context, undefined, true);
  if (cell.state === READY) return use(cell, work);
  const later = waitFor(new Map([[cell, false]])).then(
    () => (isLive(cell) ? site.ambient.run(context, () => use(cell, work)) : undefined),
    (error) => {
      // A bean that was ended before it became ready is skipped, like any other that is ending.
      if (!cell.extras?.cancellation) throw error;
    },
  );
  if (cell.state >= PENDING) return later;
  // The call comes from its own construction, which would wait for itself if it waited for this.
  later.catch((error) => site.report(error));
  return undefined;
}
