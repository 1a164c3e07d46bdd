// Runs in each worker: it loads the user's module, and hands it the events.
import { inspect } from 'node:util';
import { loadFile, type Exports } from '../load-file.js';
import { sendOutput } from './thread-output.js';

export interface Task {
  readonly url: string;
  readonly exportName: string;
  readonly event: unknown;
}

/** The handler's failure is data, so that a rejection always means that the thread itself has failed. */
export type Outcome =
  undefined | { readonly thrown: unknown } | { readonly what: string; readonly fix: string; readonly cause?: unknown };

let exported: Exports | undefined;
let failedLoads = 0;
let sending: Promise<void> | undefined;

function cloneable(error: unknown): unknown {
  try {
    const clone = structuredClone(error);
    // A DOMException clones as an empty object.
    if (!(error instanceof Error) || clone instanceof Error) return clone;
  } catch {
    // Described below.
  }
  return error instanceof Error
    ? Object.assign(new Error(`${error.name}: ${error.message}`), { stack: error.stack })
    : new Error(inspect(error));
}

export default async function run({ url, exportName, event }: Task): Promise<Outcome> {
  await (sending ??= sendOutput());
  try {
    // Node remembers a failed import by its URL.
    exported ??= await loadFile(failedLoads === 0 ? url : `${url}#${failedLoads}`);
  } catch (error) {
    failedLoads++;
    return {
      what: `A worker could not load ${url}: ${error instanceof Error ? error.message : inspect(error)}`,
      fix: 'Check the URL, and that the file runs by itself.',
      cause: cloneable(error),
    };
  }
  const handler = exported[exportName];
  if (typeof handler !== 'function') {
    const functions = Object.keys(exported).filter((name) => typeof exported![name] === 'function');
    return {
      what: `${url} exports no function named "${exportName}".`,
      fix: functions.length > 0 ? `Set exportName to one of: ${functions.join(', ')}.` : 'Export the handler.',
    };
  }
  try {
    await handler(event);
    return undefined;
  } catch (error) {
    return { thrown: cloneable(error) };
  }
}
