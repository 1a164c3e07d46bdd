import { withNotes } from './dead-letter.js';
import { entryOf, type Entry, type RawEntry } from './message.js';
import { entriesOf, POLL, Reader } from './reader.js';

/** Hears every message that is published after it has connected, once and in order. */
export class BroadcastReader extends Reader {
  #last = '0-0';

  async prepare(): Promise<void> {
    // An id rather than "$", which would skip what is published between two reads.
    const command = ['XREVRANGE', this.stream, '+', '-', 'COUNT', 1];
    const [newest] = await this.download(command, 0, (reply: RawEntry[]) => reply.map(entryOf));
    if (newest) this.#last = newest.id;
  }

  override async stop(): Promise<void> {
    try {
      await super.stop();
    } finally {
      const { ids } = this.deadLetters;
      if (ids.length > 0) {
        const what = `The dead letters of ${this.stream} for the messages ${ids.join(', ')} were not written before closing.`;
        this.container.report(new Error(`${what}\n  Read those messages from the stream by their ids.`));
      }
    }
  }

  protected async fetch(count: number, blocks: number): Promise<Entry[]> {
    const waiting = blocks > 0 ? ['BLOCK', blocks] : [];
    const command = ['XREAD', 'COUNT', count, ...waiting, 'STREAMS', this.stream, this.#last];
    const entries = await this.download(command, blocks, entriesOf);
    this.#last = entries.at(-1)?.id ?? this.#last;
    return entries;
  }

  protected async step(): Promise<void> {
    // Only this process knows of those failures, so it keeps them all, and further messages wait in the stream.
    if (this.deadLetters.isFull) return this.pause(POLL / 4);
    const entries = await this.read();
    await this.handling(async () => {
      for (const entry of entries) {
        if (this.isTurnOver) await this.yieldTurn();
        const result = await this.deliver(entry);
        if ('error' in result) await this.deadLetters.add(withNotes(entry, this.route, result.error, 1));
      }
    });
  }
}
