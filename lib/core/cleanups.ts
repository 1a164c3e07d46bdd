/**
 * Things that stop together, such as the subscriptions of one instance. An RxJS `Subscription` would do the same,
 * but takes linear time to forget a member.
 */
export class Cleanups {
  ended = false;
  #stops: Set<() => void> | undefined;

  add(stop: () => void): void {
    (this.#stops ??= new Set()).add(stop);
  }

  delete(stop: () => void): void {
    this.#stops?.delete(stop);
  }

  /** Stops the present members, newest first, and stays open for new ones. */
  clear(report: (error: unknown) => void): void {
    const stops = this.#stops;
    this.#stops = undefined;
    for (const stop of [...(stops ?? [])].reverse()) {
      try {
        stop();
      } catch (error) {
        report(error);
      }
    }
  }

  end(report: (error: unknown) => void): void {
    this.ended = true;
    this.clear(report);
  }
}
