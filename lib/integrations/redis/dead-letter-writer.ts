import type { Container } from '../../index.js';
import type { Connection } from './connection.js';
import { Failures } from './failures.js';
import { sizeOf, type Entry } from './message.js';
import { Pace, READ_AHEAD_BYTES } from './pace.js';
import type { Tuning } from './types.js';

/** Writes a reader's dead letters, and keeps those that Redis cannot take yet, so that reading need not wait for it. */
export class DeadLetterWriter {
  /** By the id of the message. */
  readonly #waiting = new Map<string, Entry>();
  readonly #pace: Pace;
  readonly #failures: Failures;
  #bytes = 0;
  #nextTry = 0;
  #writing: Promise<void> | undefined;

  constructor(
    container: Container,
    private readonly connection: Connection,
    private readonly stream: string,
    private readonly tuning: Tuning,
    private readonly written: (id: string) => void,
  ) {
    this.#pace = new Pace(tuning);
    this.#failures = new Failures((cause) =>
      container.report(
        new Error(`Writing to ${stream} in Redis failed: ${String(cause)}\n  It is tried again.`, { cause }),
      ),
    );
  }

  get ids(): string[] {
    return [...this.#waiting.keys()];
  }

  get isFull(): boolean {
    return this.#waiting.size >= this.tuning.readAhead || this.#bytes >= READ_AHEAD_BYTES;
  }

  has(id: string): boolean {
    return this.#waiting.has(id);
  }

  add(letter: Entry): Promise<void> | undefined {
    if (!this.has(letter.id)) {
      this.#waiting.set(letter.id, letter);
      this.#bytes += sizeOf(letter);
    }
    return this.writeIfDue();
  }

  writeIfDue(): Promise<void> | undefined {
    return performance.now() >= this.#nextTry ? this.write() : undefined;
  }

  /** It never rejects: what fails stays waiting. */
  write(): Promise<void> | undefined {
    if (this.#waiting.size === 0) return undefined;
    return (this.#writing ??= this.#writeAll().finally(() => (this.#writing = undefined)));
  }

  async #writeAll(): Promise<void> {
    try {
      await this.connection.open();
      for (const letter of this.#waiting.values()) await this.#writeOne(letter);
      this.#failures.clear();
    } catch (error) {
      this.#nextTry = performance.now() + this.#failures.add(error);
    }
  }

  async #writeOne(letter: Entry): Promise<void> {
    const began = performance.now();
    try {
      await this.connection.send(this.stream, ['XADD', this.stream, '*', ...letter.fields], this.#pace.timeout);
    } catch (error) {
      this.#pace.failed(error);
      throw error;
    }
    this.#pace.moved([letter], performance.now() - began);
    this.#waiting.delete(letter.id);
    this.#bytes -= sizeOf(letter);
    this.written(letter.id);
  }
}
