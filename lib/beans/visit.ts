// Calls on a bean's instance that come from the library, such as those to an observer method.
import { CircularDependencyError, ReadyTimeoutError } from '../core/errors.js';
import { DONE, ignore, isThenable, within } from '../core/promises.js';
import { labelOf } from './bean.js';
import { activeHome, isLive, liveCell } from './cell.js';
import { handOut } from './hand-out.js';
import { PENDING, READY, type Bean, type Cell, type Home } from './model.js';
import { obtain } from './resolve.js';
import { discard } from './teardown.js';
import { describePending, waitFor } from './waiting.js';

type Work = (instance: unknown) => unknown;

/** Whether the bean is visible, its scope is active and not ending and, with `ifExists`, it has an instance. */
export function isVisitable(bean: Bean, context: Home | undefined, ifExists: boolean): boolean {
  if (bean.ending > 0 || bean.site.find(bean.key, bean.qualifier) !== bean) return false;
  if (bean.keeping === 'scoped') {
    const home = activeHome(bean.scope, context);
    if (!home || home.ended || home.ending > 0) return false;
  }
  return !ifExists || liveCell(bean, context) !== undefined;
}

function use(cell: Cell, work: Work): unknown {
  let result;
  try {
    result = work(handOut(cell));
  } finally {
    if (!isThenable(result)) discard(cell);
  }
  return isThenable(result) ? Promise.resolve(result).finally(() => discard(cell)) : result;
}

/** The caller may be the very construction that the cell waits for, so it is not kept waiting for ever. */
function useWhenReady(cell: Cell, context: Home | undefined, work: Work): Promise<unknown> {
  const { bean } = cell;
  const { site } = bean;
  const ready = waitFor(new Map([[cell, false]]));
  const delivery = ready.then(
    () => (isLive(cell) ? site.ambient.run(context, use, cell, work) : undefined),
    (error) => {
      // A bean that was ended before it became ready is skipped, like any other that is ending.
      if (!cell.extras?.cancellation) throw error;
    },
  );
  return within(ready.catch(ignore), site.closeTimeout, () => {
    delivery.catch((error) => site.report(error));
    return new ReadyTimeoutError(
      `An event has waited ${site.closeTimeout} ms for ${labelOf(bean)}, and is delivered if that becomes ready:${describePending([cell])}`,
      'If one of these awaits fireWait for the event, use fire instead.',
    );
  }).then(() => delivery);
}

/** Runs `work` on the instance, made if need be, as soon as it is ready. A dependent then ends. */
export function visit(bean: Bean, context: Home | undefined, ifExists: boolean, work: Work, again = false): unknown {
  // A queued delivery can outlast its firer's request, and still be for that request's session.
  while (context?.ended) context = context.parent;
  if (!isVisitable(bean, context, ifExists)) return undefined;
  const { site } = bean;
  let cell;
  try {
    cell = liveCell(bean, context) ?? site.ambient.run(context, () => obtain(bean, context, undefined, true));
  } catch (error) {
    if (again || !(error instanceof CircularDependencyError)) throw error;
  }
  if (cell?.state === READY) return site.ambient.run(context, use, cell, work);
  if (cell?.state === PENDING) return useWhenReady(cell, context, work);
  // The caller is the construction of the bean or of one of its deps, which must finish first.
  DONE.then(() => visit(bean, context, ifExists, work, true)).catch((error) => site.report(error));
  return undefined;
}
