import type { Host } from '../../core/warnings.js';
import { timedOut } from './failures.js';

/** What did not happen in time, and what to do about it. */
export type Lateness = readonly [what: string, fix: string];

interface Wait {
  readonly due: number;
  readonly lateness: Lateness;
  /** Unset once it has ended. */
  reject: ((error: unknown) => void) | undefined;
  next: Wait | undefined;
}

/**
 * One time limit for many promises. They fall due in the order that they began, so one timer serves them all, where
 * a timer for each event would cost more than the rest of its way through beanbus.
 */
export class Deadlines {
  readonly #watchers: (() => void)[] = [];
  #first: Wait | undefined;
  #last: Wait | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly host: Host,
    private readonly timeout: number,
    /** Only a wait for Redis keeps the process alive. */
    private readonly limit: 'commands' | 'handlers',
  ) {}

  follow<T>(work: Promise<T>, lateness: Lateness): Promise<T> {
    return new Promise((resolve, reject) => {
      const wait: Wait = { due: performance.now() + this.timeout, lateness, reject, next: undefined };
      if (this.#last) this.#last.next = wait;
      else this.#begin(wait);
      this.#last = wait;
      work.then(
        (value) => (this.#end(wait), resolve(value)),
        // A client's own timeout for the same command may ring first.
        (error) => (
          this.#end(wait),
          reject(this.limit === 'commands' && performance.now() >= wait.due ? this.#late(wait) : error)
        ),
      );
    });
  }

  /** Resolves when all that it follows now has settled or is late. */
  async settled(): Promise<void> {
    const last = this.#last;
    while (last && this.#first && this.#first.due <= last.due)
      await new Promise<void>((resolve) => this.#watchers.push(resolve));
  }

  /** Lets go of the timer, if nothing needs it. */
  release(): void {
    if (this.#first) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #begin(wait: Wait): void {
    this.#first = wait;
    if (!this.#timer) this.#set(this.timeout);
    else if (this.limit === 'commands') this.#timer.ref();
  }

  #end(wait: Wait): void {
    wait.reject = undefined;
    while (this.#first && !this.#first.reject) this.#first = this.#first.next;
    if (!this.#first) {
      this.#last = undefined;
      if (this.limit === 'commands') this.#timer?.unref();
    }
    if (this.#watchers.length > 0) for (const wake of this.#watchers.splice(0)) wake();
  }

  #late({ lateness: [what, fix] }: Wait): Error {
    return timedOut(what, this.timeout, fix);
  }

  #set(delay: number): void {
    // The timer outlives the caller that it was set for.
    this.#timer = this.host.detached(() => setTimeout(() => this.#ring(), delay));
    if (this.limit === 'handlers') this.#timer.unref();
  }

  #ring(): void {
    const now = performance.now();
    this.#timer = undefined;
    // A timer counts whole milliseconds, and can ring a fraction early.
    while (this.#first && this.#first.due <= now + 1) {
      const wait = this.#first;
      wait.reject!(this.#late(wait));
      this.#end(wait);
    }
    if (this.#first) this.#set(this.#first.due - now);
  }
}
