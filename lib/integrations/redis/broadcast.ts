import type { Entry } from './message.js';
import { POLL, Reader, type ReadReply } from './reader.js';

/** Hears every message that is published after it has connected, once and in order. */
export class BroadcastReader extends Reader {
  #last = '0-0';

  async prepare(): Promise<void> {
    // An id rather than "$", which would skip what is published between two reads.
    const [newest] = await this.connection.send<Entry[]>(['XREVRANGE', this.stream, '+', '-', 'COUNT', 1]);
    if (newest) this.#last = newest[0];
  }

  protected async step(): Promise<void> {
    const read = ['XREAD', 'COUNT', this.tuning.readAhead, 'BLOCK', POLL, 'STREAMS', this.stream, this.#last];
    for (const entry of (await this.connection.send<ReadReply>(read, POLL))?.[0]?.[1] ?? []) {
      this.#last = entry[0];
      const result = await this.deliver(entry);
      if ('error' in result) await this.bury(entry, result.error, 1);
    }
  }
}
