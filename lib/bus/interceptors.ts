// Runs the interceptors of `events.intercept`.
import type { ContextState } from '../contexts/context-state.js';
import type { BusContexts } from './port.js';
import type { Handler } from './subscriber.js';
import type { Delivery, EventInfo, EventInterceptor } from './types.js';

/** One fire, for the subscribers and interceptors that need more than its event. */
export interface Fired extends EventInfo {
  readonly event: unknown;
  /** Those that applied when it was fired. */
  readonly interceptors: readonly EventInterceptor[];
}

export function isWithin(context: ContextState | undefined, home: ContextState | undefined): boolean {
  while (context && context !== home) context = context.parent;
  return context === home;
}

/** Calls `last` inside that hook of each interceptor, the first one outermost. */
export function runAround(
  currentContext: BusContexts,
  { interceptors, ...fired }: Fired,
  hook: keyof EventInterceptor,
  details: object,
  last: () => unknown,
): unknown {
  const from = (position: number): unknown => {
    const interceptor = interceptors[position];
    if (interceptor === undefined) return last();
    const context = currentContext.get();
    // An interceptor that holds events back may call this from another user's work.
    const proceed = (): unknown =>
      isWithin(currentContext.get(), context) ? from(position + 1) : currentContext.run(context, from, position + 1);
    return interceptor[hook] ? interceptor[hook]({ ...fired, ...details, proceed } as Delivery) : proceed();
  };
  return from(0);
}

/** One attempt of a handler, which is given what it asked for and no more. */
export function callHandler(
  currentContext: BusContexts,
  handler: Handler,
  withInfo: boolean | undefined,
  subscriber: string,
  fired: Fired,
  attempt: number,
): unknown {
  const { key, qualifier, event } = fired;
  return runAround(currentContext, fired, 'aroundDeliver', { subscriber, attempt }, () =>
    withInfo ? handler(event, { key, qualifier }) : handler(event),
  );
}
