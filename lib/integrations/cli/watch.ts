// Runs the generator again when its inputs change. Folders are watched, since editors save by replacing a file.
import { readdirSync, statSync, watch as watchFolder, type FSWatcher } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Memory } from '../../generator/generate.js';

/** How many milliseconds the changes of one save or one checkout are given to arrive. */
const SETTLE = 50;

function isGone(error: unknown): boolean {
  return /^(ENOENT|ENOTDIR|EACCES|EPERM)$/.test((error as NodeJS.ErrnoException).code ?? '');
}

/** Nothing if the folder has gone meanwhile, which its parent's watcher reports. */
function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isGone(error)) return undefined;
    throw error;
  }
}

/** Node's own recursive watching would take in node_modules. */
function foldersOf({ inputs, folders }: Memory): Set<string> {
  const trees = new Set([...folders].flatMap(([folder, isDeep]) => (isDeep ? resolve(folder) : [])));
  for (const folder of trees) {
    for (const entry of ifPresent(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) trees.add(join(folder, entry.name));
    }
  }
  return new Set([...trees, ...[...folders.keys(), ...[...inputs].map(dirname)].map((folder) => resolve(folder))]);
}

/** Settles only if `run` rejects, or if the system has no watchers left. */
export async function watch(memory: Memory, run: () => Promise<void>): Promise<never> {
  const watchers = new Map<string, FSWatcher>();
  let wake: () => void;
  const forget = (folder: string): void => {
    watchers.get(folder)?.close();
    watchers.delete(folder);
    wake();
  };
  const onChange = (folder: string, name: string | null): void => {
    const path = join(folder, name ?? '');
    // A folder that was removed and made again needs a new watcher.
    if (watchers.has(path)) forget(path);
    else if (/\.([cm]?[jt]sx?|json)$/.test(path) || ifPresent(() => statSync(path))?.isDirectory()) wake();
  };
  for (;;) {
    const changed = new Promise<void>((done) => (wake = done));
    await run();
    for (const folder of foldersOf(memory)) {
      const watcher =
        !watchers.has(folder) && ifPresent(() => watchFolder(folder, (_, name) => onChange(folder, name)));
      if (!watcher) continue;
      watchers.set(
        folder,
        watcher.on('error', () => forget(folder)),
      );
      // Something in it may have changed between the reading and now.
      wake!();
    }
    await changed;
    await delay(SETTLE);
  }
}
