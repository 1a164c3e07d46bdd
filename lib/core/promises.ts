import { Alarm } from './alarm.js';
import { outsideConstruction } from './construction.js';
import { ReadyTimeoutError } from './errors.js';
import { isObject } from './keys.js';

export const DONE: Promise<void> = Promise.resolve();

export function ignore(): void {}

/** A promise, and the function that settles it. */
export function deferred(): [promise: Promise<void>, settle: (outcome?: Promise<void>) => void] {
  let settle!: (outcome?: Promise<void>) => void;
  const promise = new Promise<void>((resolve) => (settle = resolve));
  return [promise, settle];
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/**
 * `then`, for a callback that may reach a user's code. Bluebird and zone.js run `then` callbacks in batches, in the async
 * context of whoever began the batch, and zone.js does so for native promises too. `await` keeps the caller's context.
 */
export async function after<T, Next, Recovered = never>(
  work: T | PromiseLike<T>,
  next: (value: T) => Next | PromiseLike<Next>,
  recover?: (error: unknown) => Recovered | PromiseLike<Recovered>,
): Promise<Next | Recovered> {
  let value;
  try {
    value = await work;
  } catch (error) {
    if (!recover) throw error;
    return recover(error);
  }
  return next(value);
}

/** `catch`, in the caller's async context, for work whose value is not wanted. */
export function onFailure(work: unknown, recover: (error: unknown) => void): Promise<void> {
  return after(work, ignore, recover);
}

/** Runs `work` now, and gives what it throws as a rejection. */
export function promised<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The default `closeTimeout`. */
export const CLOSE_TIMEOUT = 10_000;

/** The container's settings that an ending follows. */
export interface EndingPolicy {
  readonly closeTimeout: number;
  /** Takes a failure that has no caller. It never throws. */
  readonly report: (error: unknown, heading?: string) => void;
}

/** Follows `work` for at most `timeout` milliseconds, and then rejects with what `timedOut` gives. */
export function within<T>(work: Promise<T>, timeout: number, timedOut: () => unknown, keepsAlive = true): Promise<T> {
  return new Promise((resolve, reject) => {
    const alarm = new Alarm(timeout, () => reject(timedOut()), keepsAlive);
    work.then(
      (value) => (alarm.stop(), resolve(value)),
      (error) => (alarm.stop(), reject(error)),
    );
  });
}

/** Follows `work` for at most `closeTimeout`. A failure that comes later than that is reported. */
export function bounded(work: PromiseLike<unknown>, policy: EndingPolicy, name: () => string): Promise<void> {
  const followed = Promise.resolve(work).then(ignore);
  return within(followed, policy.closeTimeout, () => {
    void onFailure(followed, (error) => policy.report(error));
    return unsettled(name(), policy);
  });
}

export function unsettled(name: string, policy: EndingPolicy): ReadyTimeoutError {
  return new ReadyTimeoutError(
    `${name} did not settle within ${policy.closeTimeout} ms, so the ending went on without it.`,
    'Check that it does not await the ending that it is part of, or raise closeTimeout.',
  );
}

/** The default `onError`. */
export function logError(error: unknown): void {
  console.error(error);
}

/** Gives a failure to `onError`. If that fails too, the console gets both. Only the default prints the heading. */
export function report(onError: (error: unknown) => unknown, error: unknown, heading?: string): void {
  if (onError === logError && heading) return console.error(`beanbus: ${heading.replaceAll('%', '%%')}`, error);
  const logBoth = (second: unknown): void =>
    console.error(new AggregateError([error, second], "A container's onError failed."));
  try {
    const result = outsideConstruction(() => onError(error));
    if (isThenable(result)) result.then(undefined, logBoth);
  } catch (second) {
    logBoth(second);
  }
}
