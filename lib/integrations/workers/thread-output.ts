// Runs in each worker. Node holds back a thread's writes until the main thread asks for more, so they are lost when the
// thread is stopped or stuck. Here each write is sent at once.
import { once } from 'node:events';
import { MessageChannel, parentPort, type MessagePort } from 'node:worker_threads';

export type StreamName = 'stdout' | 'stderr';

/** A write or, with no chunk, a request to be answered with `name` once that stream has taken the earlier writes. */
export type OutputMessage = readonly [name: StreamName, chunk?: string | Uint8Array, encoding?: BufferEncoding];

/** A thread's line to the main thread. `sent` is shared memory, which counts its messages. */
export interface OutputLine {
  readonly port: MessagePort;
  readonly sent: Int32Array;
}

/** Sends this thread's output to the pool from now on. It resolves when the pool is listening. */
export async function sendOutput(): Promise<void> {
  const { port1: port, port2 } = new MessageChannel();
  const sent = new Int32Array(new SharedArrayBuffer(4));
  parentPort!.postMessage({ beanbusOutput: { port: port2, sent } satisfies OutputLine }, [port2]);
  await once(port, 'message');
  redirect('stdout', { port, sent });
  redirect('stderr', { port, sent });
}

function redirect(name: StreamName, { port, sent }: OutputLine): void {
  const stream = process[name];
  let taken: (() => void) | undefined;

  function send(...message: OutputMessage): void {
    port.postMessage(message);
    Atomics.add(sent, 0, 1);
  }

  for (const method of ['write', 'end'] as const) {
    const original = stream[method] as (...args: unknown[]) => unknown;
    stream[method] = (...args: unknown[]) => {
      const [chunk, encoding] = args;
      // With this, piscina 4 waits for the output after each task, for ever if the reader has stopped. It is sent already.
      if (method === 'write' && chunk === '' && typeof encoding === 'function') {
        process.nextTick(encoding);
        return !stream.writableNeedDrain as never;
      }
      const open = !stream.writableEnded;
      const result = original.apply(stream, args);
      if (open && (typeof chunk === 'string' || chunk instanceof Uint8Array)) {
        send(name, chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined);
      }
      return result as never;
    };
  }
  // The stream still checks each write and counts its bytes, so that a writer that waits for 'drain' is slowed.
  stream._writev = (_, done) => {
    taken = done;
    queueMicrotask(() => send(name));
  };
  port.on('message', (answered) => answered === name && taken!());
}
