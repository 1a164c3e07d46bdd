// The construction, resolver or handle that is looking something up right now.
import type { ContextState } from '../contexts/context-state.js';
import { construction } from '../core/construction.js';
import { nameOf, type Key } from '../core/keys.js';
import type { Bean } from '../registry/bean.js';
import { see } from '../registry/usage.js';
import { markLate } from './ownership.js';
import { InstanceRecord, READY } from './record.js';

/** The state of a `Frame`, which comes before every state of a record. */
export const UNRECORDED = -1;

/**
 * Stands for a dependent's construction until something needs its record. Most never need one, and allocating it would
 * cost half as much again as making the instance.
 */
export interface Frame {
  readonly bean: Bean;
  context: ContextState | undefined;
  readonly state: typeof UNRECORDED;
  outer: Running | undefined;
  depth: number;
  record: InstanceRecord | undefined;
}

export type Running = InstanceRecord | Frame;

export const running = construction as { current: Running | undefined; reaching: InstanceRecord | undefined };

export function recordOf(made: Running): InstanceRecord {
  if (made.state !== UNRECORDED) return made as InstanceRecord;
  const frame = made as Frame;
  const { bean, context, outer, depth } = frame;
  return (frame.record ??= new InstanceRecord(bean, context, undefined, outer && recordOf(outer), depth));
}

export function currentRecord(): InstanceRecord | undefined {
  return running.current && recordOf(running.current);
}

/** The names of the beans being made, from the outermost down to `record`. */
export function pathTo(record: InstanceRecord | undefined): string[] {
  const path = [];
  for (; record; record = record.parent) path.push(nameOf(record.bean.key));
  return path.reverse();
}

/** The path from the outermost construction on the call stack to `key`. */
export function pathFor(key: Key): string[] {
  return [...pathTo(currentRecord()), nameOf(key)];
}

/** Records that the running construction, resolver or handle uses `bean`. */
export function noteUse(bean: Bean): void {
  const user = running.current;
  if (user === undefined) return;
  see(user.bean, bean);
  if (user.state >= READY) markLate(recordOf(user));
}
