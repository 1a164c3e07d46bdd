// Runs the interceptors of `events.intercept`.
import type { Handler } from './subscriber.js';
import type { Delivery, EventInfo, EventInterceptor } from './types.js';

/** One fire, for the subscribers and interceptors that need more than its event. */
export interface Fired extends EventInfo {
  readonly event: unknown;
  /** Those that applied when it was fired. */
  readonly interceptors: readonly EventInterceptor[];
}

/** Calls `last` inside that hook of each interceptor, the first one outermost. */
export function runAround(
  { interceptors, ...fired }: Fired,
  hook: keyof EventInterceptor,
  details: object,
  last: () => unknown,
): unknown {
  const from = (position: number): unknown => {
    const interceptor = interceptors[position];
    const proceed = (): unknown => from(position + 1);
    if (interceptor === undefined) return last();
    return interceptor[hook] ? interceptor[hook]({ ...fired, ...details, proceed } as Delivery) : proceed();
  };
  return from(0);
}

/** One attempt of a handler, which is given what it asked for and no more. */
export function callHandler(
  handler: Handler,
  withInfo: boolean | undefined,
  subscriber: string,
  fired: Fired,
  attempt: number,
): unknown {
  const { key, qualifier, event } = fired;
  return runAround(fired, 'aroundDeliver', { subscriber, attempt }, () =>
    withInfo ? handler(event, { key, qualifier }) : handler(event),
  );
}
