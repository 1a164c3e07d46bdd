import { context, SpanStatusCode, type Attributes, type Context, type Span } from '@opentelemetry/api';

/** Ends an operation. `failure` is what `failureOf` gave, if it failed. */
export type End = (failure?: Attributes) => void;

/** Only an error's class is told, since its message, and so its stack, can quote a user's data. */
export function failureOf(error: unknown): Attributes {
  const isError = error instanceof Error || Object.prototype.toString.call(error) === '[object Error]';
  return { 'error.type': (isError && (error as Error).constructor.name) || '_OTHER' };
}

export function endSpan(span: Span, failure?: Attributes): void {
  if (failure) span.setAttributes(failure).setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

/** Runs `work` in `active`, and calls `end` when it returns or, if `isAwaited` holds of its result, when that settles. */
export function runToEnd(
  active: Context,
  work: () => unknown,
  isAwaited: (result: unknown) => boolean,
  end: End,
): unknown {
  const fail = (error: unknown): never => {
    end(failureOf(error));
    throw error;
  };
  return context.with(active, () => {
    let result;
    try {
      result = work();
    } catch (error) {
      fail(error);
    }
    // The caller gets the new promise, so that a failure which nobody handles is still an unhandled rejection.
    if (isAwaited(result)) return Promise.resolve(result).then((value) => (end(), value), fail);
    end();
    return result;
  });
}
