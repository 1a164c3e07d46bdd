// Calls on a bean's instance that come from the library, such as those to an observer method.
import { activeHome, type ContextState } from '../contexts/context-state.js';
import { CircularDependencyError } from '../core/bean-errors.js';
import { ReadyTimeoutError } from '../core/errors.js';
import { after, DONE, ignore, isThenable, onFailure, within } from '../core/promises.js';
import { liveRecord } from '../instances/lists.js';
import { isLive, PENDING, READY, type InstanceRecord } from '../instances/record.js';
import { describePending, waitFor } from '../instances/waiting.js';
import { discard } from '../lifecycle/teardown.js';
import { labelOf, type Bean } from '../registry/bean.js';
import { handOut } from './hand-out.js';
import { obtain } from './resolve.js';

type Work = (instance: unknown) => unknown;

export function isOffered(bean: Bean): boolean {
  return bean.instances.paused === 0 && bean.container.shows(bean);
}

/** Whether the bean is visible, its scope is active and not ending and, with `ifExists`, it has an instance. */
export function isVisitable(bean: Bean, context: ContextState | undefined, ifExists: boolean): boolean {
  if (!isOffered(bean)) return false;
  if (bean.lifetime === 'scoped') {
    const home = activeHome(bean.scope, context);
    if (!home || home.ended || home.paused > 0) return false;
  }
  return !ifExists || liveRecord(bean, context) !== undefined;
}

function use(record: InstanceRecord, work: Work): unknown {
  let result;
  try {
    result = work(handOut(record));
  } finally {
    if (!isThenable(result)) discard(record);
  }
  return isThenable(result) ? discardAfter(result, record) : result;
}

async function discardAfter(result: PromiseLike<unknown>, record: InstanceRecord): Promise<unknown> {
  try {
    return await result;
  } finally {
    discard(record);
  }
}

/** The caller may be the very construction that the record waits for, so it is not kept waiting for ever. */
function useWhenReady(record: InstanceRecord, context: ContextState | undefined, work: Work): Promise<unknown> {
  const { bean } = record;
  const { container } = bean;
  const ready = waitFor(new Map([[record, false]]));
  const delivery = after(
    ready,
    () => (isLive(record) ? container.currentContext.run(context, use, record, work) : undefined),
    (error) => {
      // A bean that was ended before it became ready is skipped, like any other that is ending.
      if (!record.waiting?.cancellation) throw error;
    },
  );
  return within(ready.catch(ignore), container.closeTimeout, () => {
    void onFailure(delivery, (error) => container.report(error));
    return new ReadyTimeoutError(
      `An event has waited ${container.closeTimeout} ms for ${labelOf(bean)}, and is delivered if that becomes ready:${describePending([record])}`,
      'If one of these awaits fireWait for the event, use fire instead.',
    );
  }).then(() => delivery);
}

/** Runs `work` on the instance, made if need be, as soon as it is ready. A dependent then ends. */
export function visit(
  bean: Bean,
  context: ContextState | undefined,
  ifExists: boolean,
  work: Work,
  again = false,
): unknown {
  // A queued delivery can outlast its firer's request, and still be for that request's session.
  while (context?.ended) context = context.parent;
  if (!isVisitable(bean, context, ifExists)) return undefined;
  const { container } = bean;
  let record;
  try {
    record = liveRecord(bean, context) ?? container.currentContext.run(context, () => obtain(bean, context));
  } catch (error) {
    if (again || !(error instanceof CircularDependencyError)) throw error;
  }
  if (record?.state === READY) return container.currentContext.run(context, use, record, work);
  if (record?.state === PENDING) return useWhenReady(record, context, work);
  // The caller is the construction of the bean or of one of its deps, which must finish first.
  const retried = after(DONE, () => visit(bean, context, ifExists, work, true));
  void onFailure(retried, container.report);
  return undefined;
}
