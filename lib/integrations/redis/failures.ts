import { within } from '../../core/promises.js';
import { ReadyTimeoutError } from '../../index.js';

export function timedOut(what: string, timeout: number, fix: string): ReadyTimeoutError {
  return new ReadyTimeoutError(`${what} within ${timeout} ms.`, fix);
}

/** Rejects if `work` takes longer than `timeout`. */
export function inTime<T>(work: Promise<T>, timeout: number, what: string, fix: string): Promise<T> {
  return within(work, timeout, () => timedOut(what, timeout, fix));
}

/** Redis gives these while it restarts or fails over, so they belong to an outage. */
const PASSING = new Set(['LOADING', 'READONLY', 'MASTERDOWN', 'CLUSTERDOWN', 'TRYAGAIN', 'UNBLOCKED', 'MOVED', 'ASK']);

/** The word with which Redis refused a command, such as `OOM`. An outage has none. */
export function refusalOf(error: unknown): string | undefined {
  const word = /^([A-Z]+) /.exec(error instanceof Error ? error.message : '')?.[1];
  return word && !PASSING.has(word) ? word : undefined;
}

const LONGEST_PAUSE = 2000;

/** The failures since the last success. An outage is told once, and so is each refusal that follows it. */
export class Failures {
  readonly #told = new Set<string | undefined>();
  #count = 0;

  constructor(private readonly tell: (cause: unknown) => void) {}

  /** Gives how long to wait before the next try. */
  add(cause: unknown): number {
    const refusal = refusalOf(cause);
    if (!this.#told.has(refusal)) this.tell(cause);
    this.#told.add(refusal);
    return Math.min(50 * 2 ** this.#count++, LONGEST_PAUSE);
  }

  clear(): void {
    if (this.#count > 0) this.#told.clear();
    this.#count = 0;
  }
}
