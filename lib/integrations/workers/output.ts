import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { ignore, within } from '../../core/promises.js';
import type { OutputLine, OutputMessage, StreamName } from './thread-output.js';

/** How many milliseconds a delivery waits for a pipe whose reader has stopped. */
const STALL = 2000;

/** One stream of this process, as the threads write to it. */
class Destination {
  readonly #name: StreamName;
  #pending = 0;
  #stalled = false;
  /** Settles when the stream has taken, or refused, the latest write. */
  written: Promise<void> = Promise.resolve();

  constructor(name: StreamName) {
    this.#name = name;
  }

  write(chunk: string | Uint8Array, encoding: BufferEncoding | undefined): void {
    const stream = process[this.#name];
    this.#pending++;
    const written = new Promise<void>((resolve) => {
      stream.write(chunk, encoding, (error) => {
        // As with console.log, a closed pipe does not end the process. The listeners of Node's own pipes would rethrow.
        if (error && !stream.listeners('error').includes(ignore)) stream.once('error', ignore);
        resolve();
      });
      // A spy in place of `write` may never call back.
      if (!stream.writableLength) resolve();
    });
    this.written = written.catch(ignore).then(() => {
      if (--this.#pending === 0) this.#stalled = false;
    });
  }

  /** Once a wait has run out, there is no other until the reader has caught up. */
  async flush(): Promise<void> {
    if (this.#pending === 0 || this.#stalled) return;
    await within(this.written, STALL, ignore).catch(() => (this.#stalled = true));
  }
}

/** Writes what the threads of one pool print to this process's stdout and stderr. */
export class Output {
  readonly #destinations = { stdout: new Destination('stdout'), stderr: new Destination('stderr') };
  readonly #readers = new Set<() => void>();

  listen({ port, sent }: OutputLine): void {
    let received = 0;
    const receive = (message: OutputMessage): void => {
      received++;
      this.#handle(message, port);
    };
    // It reads only as far as the count, since a thread may print faster than this one can write.
    const read = (): void => {
      for (let left = (Atomics.load(sent, 0) - received) | 0; left > 0; left--) {
        const next = receiveMessageOnPort(port);
        if (!next) return;
        receive(next.message as OutputMessage);
      }
    };
    this.#readers.add(read);
    port.on('message', receive).on('close', () => this.#readers.delete(read));
    port.unref();
    port.postMessage('listening');
  }

  /** Writes at once all that has been printed so far, and resolves when that has left the process. */
  async flush(): Promise<void> {
    for (const read of this.#readers) read();
    await Promise.all([this.#destinations.stdout.flush(), this.#destinations.stderr.flush()]);
  }

  #handle([name, chunk, encoding]: OutputMessage, port: MessagePort): void {
    const destination = this.#destinations[name];
    if (chunk === undefined) void destination.written.then(() => port.postMessage(name));
    else destination.write(chunk, encoding);
  }
}
