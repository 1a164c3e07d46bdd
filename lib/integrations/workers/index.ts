import { availableParallelism } from 'node:os';
import { extname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import { Alarm } from '../../core/alarm.js';
import { aName, check, checkOptions, type Rule, type Rules } from '../../core/checks.js';
import { InvalidArgumentError, type Isolate } from '../../index.js';
import type { Outcome, Task } from './thread.js';

/** The options of `workerPool`. */
export interface WorkerPoolOptions {
  /** The export that handles each event. The default is `'default'`. */
  readonly exportName?: string;
  /** The most threads to run. The default is the number of cores. */
  readonly threads?: number;
}

const rules: Rules = {
  exportName: aName,
  threads: ['a whole number, 1 or more', (n) => Number.isInteger(n) && (n as number) > 0],
};
const aLocation: Rule = [
  "an absolute path or URL, such as new URL('./handler.js', import.meta.url)",
  (value) => value instanceof URL || (typeof value === 'string' && (isAbsolute(value) || URL.canParse(value))),
];

/** The threads of one pool, from its first delivery until its last subscription ends. */
class Threads {
  readonly #piscina: Piscina<Task, Outcome>;
  readonly #running = new Set<Promise<unknown>>();

  constructor(maxThreads: number, report: (error: unknown) => void) {
    const filename = new URL(`thread${extname(new URL(import.meta.url).pathname)}`, import.meta.url).href;
    // With no minimum, nothing would replace a crashed thread for the tasks already queued.
    // With atomics, an idle thread would block, and so stop the timers and sockets of the user's module.
    this.#piscina = new Piscina({ filename, minThreads: 1, maxThreads, idleTimeout: Infinity, atomics: 'disabled' });
    this.#piscina.on('error', report);
  }

  async run(task: Task): Promise<void> {
    const running = this.#piscina.run(task);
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
    await new Promise((resolve) => {
      const alarm = new Alarm(patience, () => resolve(undefined));
      void Promise.allSettled(this.#running).then(() => resolve(alarm.stop()));
    });
    await this.#piscina.destroy();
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

/** The `isolate` for `subscribeIsolate`: an export of the module handles a structured clone of each event. */
export function workerPool<E = unknown>(moduleUrl: string | URL, options: WorkerPoolOptions = {}): Isolate<E> {
  check(moduleUrl, aLocation, 'The module of workerPool');
  checkOptions(options, rules, 'workerPool');
  const url = String(typeof moduleUrl === 'string' && isAbsolute(moduleUrl) ? pathToFileURL(moduleUrl) : moduleUrl);
  const { exportName = 'default', threads: concurrency = availableParallelism() } = options;
  const users = new Set<{ readonly report: (error: unknown) => void }>();
  let threads: Threads | undefined;
  let lastUser: { readonly report: (error: unknown) => void };

  return {
    concurrency,
    attach(report) {
      const user = (lastUser = { report });
      users.add(user);
      return {
        run: (event) =>
          (threads ??= new Threads(concurrency, (error) => lastUser.report(error))).run({ url, exportName, event }),
        detach(patience) {
          if (!users.delete(user) || users.size > 0) return;
          threads?.close(patience).catch(report);
          threads = undefined;
        },
      };
    },
  };
}
