import { ReadyTimeoutError } from '../../index.js';
import { refusalOf } from './failures.js';
import { sizeOf, type Entry } from './message.js';
import type { Tuning } from './types.js';

/** How much of a route a process means to hold at once. */
export const READ_AHEAD_BYTES = 8 * 1024 * 1024;

/**
 * How many messages to ask for, and how long to wait for them. Redis limits a read only by count, so this goes by the
 * size of the last messages and the time that they took. A read that fails is followed by a smaller, more patient one.
 */
export class Pace {
  #largest: number | undefined;
  #limit: number;
  #timeout: number;

  constructor(private readonly tuning: Tuning) {
    this.#limit = tuning.readAhead;
    this.#timeout = tuning.timeout;
  }

  /** True until it has seen a message, and meanwhile it expects the largest allowed. */
  get isGuessing(): boolean {
    return this.#largest === undefined;
  }

  get count(): number {
    const fitting = Math.floor(READ_AHEAD_BYTES / (this.#largest ?? this.tuning.maxBytes));
    return Math.max(1, Math.min(this.#limit, fitting));
  }

  get timeout(): number {
    return this.#timeout;
  }

  /** Up to `blocks` of the time that it took may have been a wait for the first message. */
  moved(entries: readonly Entry[], took: number, blocks = 0): void {
    const { readAhead, timeout } = this.tuning;
    this.#timeout = Math.max(timeout, Math.min(this.#timeout, Math.ceil((took - blocks) * 3)));
    if (entries.length === 0) return;
    // One large message is remembered for some reads, as another is likely.
    this.#largest = entries.reduce((most, entry) => Math.max(most, sizeOf(entry)), (this.#largest ?? 0) / 2);
    if (took - blocks > timeout / 2) this.#limit = Math.ceil(entries.length / 2);
    else if (took < (timeout + blocks) / 4)
      this.#limit = Math.min(readAhead, Math.max(this.#limit, entries.length * 2));
  }

  failed(error: unknown): void {
    if (!refusalOf(error)) this.#limit = 1;
    if (error instanceof ReadyTimeoutError) this.#timeout *= 2;
  }
}
