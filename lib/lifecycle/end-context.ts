// The three endings of a context.
import { CLOSED, CLOSING, INVALIDATED, OPEN, withNested, type ContextState } from '../contexts/context-state.js';
import { after, DONE, onFailure } from '../core/promises.js';
import { recordsIn } from '../instances/lists.js';
import { Teardown } from './teardown.js';

export function disposeContext(context: ContextState): Promise<void> {
  context.paused++;
  return new Teardown(false).end(recordsIn(context)).run(() => context.paused--);
}

export function destroyContext(context: ContextState): Promise<void> {
  return context.contexts.isObserved && context.phase < CLOSING && !context.ended
    ? announceAndDestroy(context)
    : destroyNow(context);
}

/** Meanwhile its beans live, but nobody can find it or open a context within it. */
function announceAndDestroy(context: ContextState): Promise<void> {
  context.phase = INVALIDATED;
  context.contexts.unlist(context);
  const announced = context.contexts.announceEnd(withNested(context));
  return announced ? after(announced, () => destroyNow(context)) : destroyNow(context);
}

export function destroyNow(context: ContextState): Promise<void> {
  if (context.ended) return DONE;
  // Entering the context once spares each of its hooks from doing so.
  return context.contexts.currentContext.run(context, runToEnd, scheduleEnd(context, new Teardown(true)), context);
}

function runToEnd(teardown: Teardown, context: ContextState): Promise<void> {
  return teardown.run(() => markClosed(context));
}

/** Never waits for a nested context, whose own work may be what is calling. */
export function invalidateContext(context: ContextState): Promise<void> {
  if (context.phase === OPEN) context.phase = INVALIDATED;
  context.contexts.unlist(context);
  return context.nested === undefined ? onFailure(destroyContext(context), context.contexts.report) : DONE;
}

/** What is scheduled last runs first, so nested contexts end before those around them. */
function scheduleEnd(context: ContextState, teardown: Teardown): Teardown {
  context.phase = CLOSING;
  context.paused++;
  context.contexts.unlist(context);
  teardown.end(recordsIn(context));
  if (context.nested !== undefined)
    for (const nested of context.nested)
      scheduleEnd(
        nested,
        teardown.schedule(() => markClosed(nested)),
      );
  return teardown;
}

function markClosed(context: ContextState): void {
  context.phase = CLOSED;
  const { parent } = context;
  if (!parent?.nested?.delete(context)) return;
  parent.touch();
  if (parent.nested.size > 0) return;
  parent.nested = undefined;
  if (parent.phase === INVALIDATED) void invalidateContext(parent);
}
