import type { Events } from '../../bus/types.js';
import { anything, check, checkOptions, having } from '../../core/checks.js';
import { checkKey, type Key, type QualifierOptions, type ValueOf } from '../../core/keys.js';

const [, isBus] = having('subscribe');

/** An array that fills with the events of a key, in the order in which they are fired, until the container closes. */
export function recordEvents<K extends Key>(
  container: { readonly events: Events },
  key: K,
  options?: QualifierOptions,
): ValueOf<K>[] {
  check(container, ['a container or a bus', () => isBus(container?.events)], 'The first argument of recordEvents');
  checkKey(key, 'The key of recordEvents');
  checkOptions(options, { qualifier: anything }, 'recordEvents');
  const recorded: ValueOf<K>[] = [];
  // It hears first, or an event that a handler fires would be listed ahead of its cause.
  container.events.subscribe(key, (event) => void recorded.push(event), { ...options, priority: -Number.MAX_VALUE });
  return recorded;
}
