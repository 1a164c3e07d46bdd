// The stored form of a dead letter: the message's own fields, byte for byte, and then four notes.
import { Buffer } from 'node:buffer';
import { inspect } from 'node:util';
import { field, type Entry } from './message.js';
import type { DeadLetter, Route } from './types.js';

/** A redriven message has this field, and is only for the group that it names. An empty name means the broadcast. */
const ONLY_FOR = 'redrive.group';
const NOTES = ['dead.id', 'dead.group', 'dead.attempts', 'dead.reason'] as const;

export function deadStreamOf(stream: string): string {
  return `${stream}:dead`;
}

export function withNotes({ id, fields }: Entry, { group = '' }: Route, error: unknown, attempts: number): Entry {
  const values = [id, group, attempts, error instanceof Error ? error.message : inspect(error)];
  const notes = NOTES.flatMap((name, i) => [Buffer.from(name), Buffer.from(String(values[i]))]);
  return { id, fields: [...fields, ...notes] };
}

/** The notes are found from the end, as a message may have fields of the same names. */
function split({ fields }: Entry): { own: Buffer[]; notes: (string | undefined)[] } {
  const own = [...fields];
  const notes = NOTES.map((name) => {
    const at = own.findLastIndex((part, i) => i % 2 === 0 && part.toString() === name);
    return at < 0 ? undefined : own.splice(at, 2)[1]!.toString();
  });
  return { own, notes };
}

export function deadLetterOf(entry: Entry): DeadLetter {
  const { own, notes } = split(entry);
  const [messageId = entry.id, group, attempts = 0, reason = ''] = notes;
  const data = field(own, 'data')?.toString();
  return { id: entry.id, messageId, group: group || undefined, attempts: Number(attempts), reason, data };
}

/** The fields of the message that takes a dead letter back to its group. */
export function redrivenFields(entry: Entry): (Buffer | string)[] {
  const { own, notes } = split(entry);
  const kept = own.filter((_, i) => own[i - (i % 2)]!.toString() !== ONLY_FOR);
  return [...kept, ONLY_FOR, notes[1] ?? ''];
}

export function isForOthers({ fields }: Entry, { group = '' }: Route): boolean {
  const onlyFor = field(fields, ONLY_FOR);
  return onlyFor !== undefined && onlyFor.toString() !== group;
}
