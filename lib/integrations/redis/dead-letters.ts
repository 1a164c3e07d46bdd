import { arrayOf, check, checkOptions, type Rule } from '../../core/checks.js';
import { AS_BYTES } from './connection.js';
import { deadLetterOf, deadStreamOf, redrivenFields } from './dead-letter.js';
import { entryOf, type Entry, type RawEntry } from './message.js';
import { Pace } from './pace.js';
import type { Sender } from './sender.js';
import type { Argument } from './topology.js';
import type { DeadLetter, Route, Tuning } from './types.js';

const anId: Rule = [
  'the id of a dead letter, such as "1700000000000-0"',
  (id) => typeof id === 'string' && /^\d+-\d+$/.test(id),
];

/** The dead letters of one route: its group's, or all of them if it has no group. */
export class DeadLetters {
  readonly #dead: string;

  constructor(
    private readonly sender: Sender,
    private readonly stream: string,
    private readonly route: Route,
    private readonly tuning: Tuning,
  ) {
    this.#dead = deadStreamOf(stream);
  }

  async *list(options: { readonly after?: string } | undefined): AsyncGenerator<DeadLetter> {
    checkOptions(options, { after: anId }, 'deadLetters');
    for await (const page of this.#pages(options?.after)) yield* page.map(deadLetterOf);
  }

  async redrive(ids: readonly string[] | undefined): Promise<number> {
    if (ids !== undefined) check(ids, arrayOf(anId), 'The ids of redrive');
    // Each process that fails a broadcast writes a letter, and one copy reaches them all.
    const broadcasts = new Set<string>();
    let count = 0;
    for await (const page of ids ? this.#chosen(ids) : this.#pages(undefined)) {
      const copies = page.filter((entry) => {
        const { group, messageId } = deadLetterOf(entry);
        return group !== undefined || (!broadcasts.has(messageId) && broadcasts.add(messageId));
      });
      // The two streams may be on different nodes, so no transaction can join these. In this order a failure loses nothing.
      await Promise.all(copies.map((entry) => this.#send(this.stream, 'XADD', '*', ...redrivenFields(entry))));
      if (page.length > 0) await this.#send(this.#dead, 'XDEL', ...page.map(({ id }) => id));
      count += page.length;
    }
    return count;
  }

  /** It ends at the letter that was newest at first, so one that is redriven and dies again is not met twice. */
  async *#pages(after: string | undefined): AsyncGenerator<Entry[]> {
    const [newest] = await this.#range('XREVRANGE', '+', '-', 1);
    const pace = new Pace(this.tuning);
    while (newest && after !== newest.id) {
      const began = performance.now();
      const page = await this.#range('XRANGE', after ? `(${after}` : '-', newest.id, pace.count);
      if (page.length === 0) return;
      pace.moved(page, performance.now() - began);
      after = page.at(-1)!.id;
      yield this.#own(page);
    }
  }

  async *#chosen(ids: readonly string[]): AsyncGenerator<Entry[]> {
    for (const id of new Set(ids)) yield this.#own(await this.#range('XRANGE', id, id, 1));
  }

  #own(page: Entry[]): Entry[] {
    const { group } = this.route;
    return group === undefined ? page : page.filter((entry) => deadLetterOf(entry).group === group);
  }

  async #range(command: string, from: string, to: string, count: number): Promise<Entry[]> {
    return ((await this.#send(this.#dead, command, from, to, 'COUNT', String(count))) as RawEntry[]).map(entryOf);
  }

  #send(key: string, command: string, ...args: Argument[]): Promise<unknown> {
    const fix = 'Check the server and the network, and call it again.';
    return this.sender.send(key, [command, key, ...args], [`Redis did not answer ${command}`, fix], AS_BYTES);
  }
}
