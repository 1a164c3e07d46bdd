// Runs in each worker: it loads the user's module, and hands it the events.
import { inspect } from 'node:util';

export interface Task {
  readonly url: string;
  readonly exportName: string;
  readonly event: unknown;
}

/** The handler's failure is data, so that a rejection always means that the thread itself has failed. */
export type Outcome =
  undefined | { readonly thrown: unknown } | { readonly what: string; readonly fix: string; readonly cause?: unknown };

let loader: Promise<unknown> | undefined;

function cloneable(error: unknown): unknown {
  try {
    return structuredClone(error);
  } catch {
    return new Error(inspect(error));
  }
}

async function load(url: string): Promise<Record<string, unknown>> {
  if (/\.[cm]?tsx?$/.test(new URL(url).pathname)) {
    // Without tsx, a runtime that reads TypeScript itself still succeeds.
    await (loader ??= import('tsx/esm/api').then(
      ({ register }) => register(),
      () => undefined,
    ));
  }
  return import(url);
}

export default async function run({ url, exportName, event }: Task): Promise<Outcome> {
  let exported;
  try {
    exported = await load(url);
  } catch (error) {
    return {
      what: `A worker could not load ${url}: ${error instanceof Error ? error.message : inspect(error)}`,
      fix: 'Check the URL. A TypeScript file needs tsx installed, or else pass the compiled JavaScript.',
      cause: cloneable(error),
    };
  }
  const handler = exported[exportName];
  if (typeof handler !== 'function') {
    const functions = Object.keys(exported).filter((name) => typeof exported[name] === 'function');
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
