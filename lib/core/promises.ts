import { Alarm } from './alarm.js';
import { ReadyTimeoutError } from './errors.js';
import { isObject } from './keys.js';

export const DONE: Promise<void> = Promise.resolve();

export function ignore(): void {}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Runs `work` now, and gives what it throws as a rejection. */
export function promised<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The container's settings that an ending follows. */
export interface EndingPolicy {
  readonly closeTimeout: number;
  /** Takes a failure that has no caller. It never throws. */
  report(error: unknown): void;
}

/** Follows `work` for at most `closeTimeout`. A failure that comes later than that is reported. */
export function bounded(work: PromiseLike<unknown>, policy: EndingPolicy, name: () => string): Promise<void> {
  return new Promise((resolve, reject) => {
    let fail: (error: unknown) => void = reject;
    const alarm = new Alarm(policy.closeTimeout, () => {
      fail = (error) => policy.report(error);
      reject(unsettled(name(), policy));
    });
    void Promise.resolve(work)
      .finally(() => alarm.stop())
      .then(
        () => resolve(),
        (error) => fail(error),
      );
  });
}

export function unsettled(name: string, policy: EndingPolicy): ReadyTimeoutError {
  return new ReadyTimeoutError(
    `${name} did not settle within ${policy.closeTimeout} ms, so the ending went on without it.`,
    'Check that it does not await the ending that it is part of, or raise closeTimeout.',
  );
}
