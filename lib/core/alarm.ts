/** `setTimeout` fires at once when given more than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** A timer for any duration, `Infinity` included. */
export class Alarm {
  readonly #duration: number;
  readonly #ring: () => void;
  readonly #keepsAlive: boolean;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(duration: number, ring: () => void, keepsAlive = true) {
    this.#duration = duration;
    this.#ring = ring;
    this.#keepsAlive = keepsAlive;
    this.#set(duration);
  }

  /** Counts the whole duration again. */
  restart(): void {
    if (this.#duration <= LONGEST_DELAY && this.#timer?.refresh) {
      this.#timer.refresh();
    } else {
      this.stop();
      this.#set(this.#duration);
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #set(left: number): void {
    if (left === Infinity) return;
    this.#timer =
      left > LONGEST_DELAY
        ? setTimeout(() => this.#set(left - LONGEST_DELAY), LONGEST_DELAY)
        : setTimeout(this.#ring, left);
    // A browser's timer is a number.
    if (!this.#keepsAlive) this.#timer.unref?.();
  }
}
