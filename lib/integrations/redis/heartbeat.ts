import { ignore } from '../../core/promises.js';
import type { Consumer } from './consumer.js';

/** Keeps the messages of one read from being taken over while they wait or are handled: a slow process is not a dead one. */
export class Heartbeat {
  readonly #held: Set<string>;
  readonly #taken = new Set<string>();
  readonly #timer: ReturnType<typeof setInterval>;
  #last = performance.now();
  #beating: Promise<void> | undefined;

  /** `ids` follow one another in the stream. */
  constructor(
    private readonly consumer: Consumer,
    private readonly ids: readonly string[],
    private readonly claimAfter: number,
  ) {
    this.#held = new Set(ids);
    this.#timer = setInterval(() => void this.beat(), Math.min(claimAfter / 3, 60_000)).unref();
  }

  /** Between two handlers it is due sooner than by its timer, as the next one may block that. */
  get isDue(): boolean {
    return performance.now() - this.#last >= this.claimAfter / 10;
  }

  /** Whether another process has taken the message over. */
  isTaken(id: string): boolean {
    return this.#taken.has(id);
  }

  release(id: string): void {
    this.#held.delete(id);
  }

  /** It never rejects: the reader meets the same failure. */
  beat(): Promise<void> {
    this.#last = performance.now();
    return (this.#beating ??= this.#renew()
      .catch(ignore)
      .finally(() => (this.#beating = undefined)));
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  async #renew(): Promise<void> {
    const pending = await this.consumer.own(this.ids[0]!, this.ids.at(-1)!, this.ids.length);
    const own = new Set(pending.map(([id]) => id));
    for (const id of this.#held) if (!own.has(id)) this.#taken.add(id);
    const renewed = new Set(await this.consumer.touch(pending.filter(([id]) => this.#held.has(id))));
    // Redis 7 forgets a message that has been trimmed. Nobody else can have it, so it is still handled here.
    for (const id of this.#held) if (!renewed.has(id)) this.#held.delete(id);
  }
}
