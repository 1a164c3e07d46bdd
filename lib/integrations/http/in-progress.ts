import { deferred } from '../../core/promises.js';
import type { Container } from '../../index.js';

const counts = new WeakMap<Container, InProgress>();

/** Counts a container's requests whose contexts are open. A handler may be at work although its connection has closed. */
export class InProgress {
  #count = 0;
  #none: ReturnType<typeof deferred> | undefined;

  static of(container: Container): InProgress {
    if (!counts.has(container)) counts.set(container, new InProgress());
    return counts.get(container)!;
  }

  add(): void {
    this.#count++;
  }

  remove(): void {
    if (--this.#count > 0) return;
    this.#none?.[1]();
    this.#none = undefined;
  }

  async none(): Promise<void> {
    if (this.#count > 0) await (this.#none ??= deferred())[0];
  }
}
