import { extname } from 'node:path';
import type { Piscina } from 'piscina';
import { ignore, within } from '../../core/promises.js';
import { InvalidArgumentError } from '../../index.js';
import { environmentFor } from '../load-file.js';
import { Output } from './output.js';
import { idleOptions } from './piscina.js';
import type { OutputLine } from './thread-output.js';
import type { Outcome, Task } from './thread.js';

/** The threads of one pool, from its first delivery until its last subscription ends. */
export class Threads {
  readonly #piscina: Piscina<Task, Outcome>;
  readonly #running = new Set<Promise<unknown>>();
  readonly #output = new Output();

  constructor(Pool: typeof Piscina, url: string, maxThreads: number, report: (error: unknown) => void) {
    const filename = new URL(`thread${extname(new URL(import.meta.url).pathname)}`, import.meta.url).href;
    // With no minimum, nothing would replace a crashed thread for the tasks already queued.
    this.#piscina = new Pool({ filename, minThreads: 1, maxThreads, ...idleOptions(Pool), ...environmentFor(url) });
    this.#piscina.on('error', report);
    this.#piscina.on('message', (message?: { beanbusOutput?: OutputLine }) => {
      if (message?.beanbusOutput) this.#output.listen(message.beanbusOutput);
    });
  }

  async run(task: Task): Promise<void> {
    const running = this.#piscina.run(task).finally(() => this.#output.flush());
    this.#running.add(running);
    const outcome = await running
      .finally(() => this.#running.delete(running))
      .catch((cause: Error) => Promise.reject(explain(cause, task)));
    if (outcome === undefined) return;
    throw 'thrown' in outcome
      ? outcome.thrown
      : new InvalidArgumentError(outcome.what, outcome.fix, [], { cause: outcome.cause });
  }

  /** Lets the deliveries in progress finish, for at most `patience` milliseconds. */
  async close(patience: number): Promise<void> {
    // The process may exit before this resumes, so what was printed between deliveries is written now.
    void this.#output.flush();
    await within(Promise.allSettled(this.#running), patience, ignore).catch(ignore);
    await this.#piscina.destroy();
    await this.#output.flush();
  }
}

function explain(cause: Error | undefined, { url }: Task): Error {
  if (cause?.name === 'DataCloneError') {
    return new InvalidArgumentError(
      `An event cannot be cloned for the worker of ${url}: ${cause.message}`,
      'Fire plain data: no functions, symbols, sockets or proxies.',
      [],
      { cause },
    );
  }
  return new Error(
    `The worker of ${url} stopped during a delivery: ${cause?.message}\n  Later deliveries get a new thread.`,
    { cause },
  );
}
