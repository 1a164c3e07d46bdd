import { combine } from '../core/errors.js';

/** What a queued delivery settles with if its subscriber left before its turn. */
export const DROPPED: unique symbol = Symbol();

/** Gathers the failures of one fire, and waits for its deliveries. */
export class Outcomes {
  /** How many subscribers the fire reached, and how many of those left before their turn. */
  reached = 0;
  dropped = 0;
  /** Those that were thrown inside the fire. */
  readonly errors: unknown[] = [];
  /** Those of its deliveries, by position, so that their order is that of the subscribers. */
  #failures: (readonly [error: unknown])[] | undefined;
  #begun = 0;
  #ended = 0;
  #settle: (() => void) | undefined;

  /** `outer` is the fire that this is a part of, and that takes its counts. */
  constructor(readonly outer?: Outcomes) {}

  get isDone(): boolean {
    return this.#ended === this.#begun;
  }

  /** Counts a delivery, and gives its position. */
  begin(): number {
    return this.#begun++;
  }

  fail(error: unknown, position: number): void {
    (this.#failures ??= [])[position] = [error];
  }

  end(value: unknown): void {
    if (value === DROPPED) this.dropped++;
    if (++this.#ended === this.#begun) this.#settle?.();
  }

  /** Runs `send`, which delivers into this, and concludes. */
  gather(send: (outcomes: this) => unknown): Promise<number> {
    try {
      send(this);
    } catch (error) {
      this.errors.push(error);
    }
    return this.conclude();
  }

  /** Waits for the deliveries, and rejects with the failures. Gives the number of handlers that ran. */
  conclude(): Promise<number> {
    return new Promise((resolve, reject) => {
      const settle = (): void => {
        if (this.outer) {
          this.outer.reached += this.reached;
          this.outer.dropped += this.dropped;
        }
        const errors = this.#failures ? [...this.errors, ...this.#failures.flat()] : this.errors;
        if (errors.length > 0) reject(combine(errors, 'in the handlers of an event'));
        else resolve(this.reached - this.dropped);
      };
      if (this.isDone) settle();
      else this.#settle = settle;
    });
  }
}
