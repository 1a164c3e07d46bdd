// Loaded on demand, so that a missing or old piscina gets a message with the fix.
import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { InvalidArgumentError } from '../../index.js';

const FIX = 'Run "npm install piscina@5".';

export function loadPiscina(): typeof Piscina {
  const load = createRequire(import.meta.url);
  try {
    load.resolve('piscina');
  } catch (cause) {
    throw new InvalidArgumentError('workerPool needs the piscina package, which is not installed.', FIX, [], { cause });
  }
  const found = load('piscina') as typeof Piscina;
  // Before 4.1, a task whose thread exits never settles.
  if (!/^([0-3]|4\.0)\./.test(found.version)) return found;
  throw new InvalidArgumentError(`workerPool needs piscina 4.1 or later, but found ${found.version}.`, FIX);
}

/**
 * The options that keep an idle thread, and its event loop turning. With atomics it would block, and so stop the timers
 * and sockets of the user's module. Some releases of piscina 4 hand the time to `setTimeout`, which cannot take Infinity.
 */
export function idleOptions({ version }: typeof Piscina): object {
  return parseInt(version) === 4
    ? { idleTimeout: 2 ** 31 - 1, useAtomics: false }
    : { idleTimeout: Infinity, atomics: 'disabled' };
}
