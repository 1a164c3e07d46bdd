/** @module beanbus/workers */
import { availableParallelism } from 'node:os';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { captureAsyncContext } from '../../core/runtime.js';
import { aName, check, checkOptions, type Rule, type Rules } from '../../core/checks.js';
import type { Isolate } from '../../index.js';
import { loadPiscina } from './piscina.js';
import { Threads } from './threads.js';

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

/** The `isolate` for `subscribeIsolate`: an export of the module handles a structured clone of each event. */
export function workerPool<E = unknown>(moduleUrl: string | URL, options: WorkerPoolOptions = {}): Isolate<E> {
  check(moduleUrl, aLocation, 'The module of workerPool');
  checkOptions(options, rules, 'workerPool');
  const url = String(typeof moduleUrl === 'string' && isAbsolute(moduleUrl) ? pathToFileURL(moduleUrl) : moduleUrl);
  const { exportName = 'default', threads: concurrency = availableParallelism() } = options;
  const Piscina = loadPiscina();
  let subscriptions = 0;
  let threads: Threads | undefined;

  return {
    concurrency,
    attach(report) {
      subscriptions++;
      // The bus attaches as nobody. Any delivery may start a thread, which would keep its firer's context for life.
      const nobody = captureAsyncContext();
      const run = (event: E): Promise<void> =>
        (threads ??= new Threads(Piscina, url, concurrency, report)).run({ url, exportName, event });
      const close = (patience: number): void => void threads?.close(patience).catch(report);
      return {
        run: (event) => nobody.runInAsyncScope(run, undefined, event),
        detach(patience) {
          if (--subscriptions > 0) return;
          nobody.runInAsyncScope(close, undefined, patience);
          threads = undefined;
        },
      };
    },
  };
}
