// Where records are kept, so that look-ups and endings find them: with their bean, and with their context.
import { activeHome, type ContextState } from '../contexts/context-state.js';
import type { Bean } from '../registry/bean.js';
import { isLive, type InstanceRecord } from './record.js';

/** Up to this many records are found faster, and kept smaller, in a list than in a Map. */
const LONGEST_LIST = 8;

/** Puts the record where an ending will find it. */
export function enlist(record: InstanceRecord): void {
  const { instances } = record.bean;
  const older = instances.newest;
  if (older === record || record.newer !== undefined) return;
  if (older !== undefined) older.newer = record;
  record.older = older;
  instances.newest = record;
}

export function delist(record: InstanceRecord): void {
  const { bean, newer, older } = record;
  if (newer !== undefined) newer.older = older;
  else if (bean.instances.newest === record) bean.instances.newest = older;
  if (older !== undefined) older.newer = newer;
  record.newer = record.older = undefined;
  if (bean.lifetime === 'scoped') removeFrom(record.context!, record);
}

/** Makes a new shared or scoped record the one that look-ups find. */
export function publish(record: InstanceRecord): void {
  const { bean, context } = record;
  enlist(record);
  bean.instances.live++;
  if (context === undefined) {
    bean.instances.current = record;
  } else {
    record.sibling = context.newest;
    context.newest = record;
    context.index?.set(bean, record);
  }
}

/** Takes a live record out of the reach of look-ups. A destroyed bean stays registered until its last one goes. */
export function withdraw(record: InstanceRecord): void {
  const { bean } = record;
  const { instances, container } = bean;
  if (bean.lifetime === 'dependent') return;
  if (instances.current === record) instances.current = bean.value = undefined;
  container.root.changed();
  if (--instances.live === 0 && bean.destroyed) container.remove(bean);
}

/** Quick in practice, as the newest instances end first. */
function removeFrom(context: ContextState, record: InstanceRecord): void {
  if (context.newest === record) {
    context.newest = record.sibling;
  } else {
    let newer = context.newest;
    while (newer !== undefined && newer.sibling !== record) newer = newer.sibling;
    if (newer !== undefined) newer.sibling = record.sibling;
  }
  record.sibling = undefined;
  if (context.index?.get(record.bean) === record) context.index.delete(record.bean);
}

/** The bean's live instance in that very context. */
export function findIn(context: ContextState, bean: Bean): InstanceRecord | undefined {
  context.touch();
  const record = context.index === undefined ? search(context, bean) : context.index.get(bean);
  return record !== undefined && isLive(record) ? record : undefined;
}

function search(context: ContextState, bean: Bean): InstanceRecord | undefined {
  let record = context.newest;
  let passed = 0;
  for (; record !== undefined && record.bean !== bean; record = record.sibling) passed++;
  if (passed > LONGEST_LIST) context.index = new Map(recordsIn(context).map((each) => [each.bean, each]));
  return record;
}

/** The live instance of a shared or scoped bean, as seen from `context`. */
export function liveRecord(bean: Bean, context: ContextState | undefined): InstanceRecord | undefined {
  if (bean.lifetime !== 'scoped') return bean.instances.current;
  const home = activeHome(bean.scope, context);
  return home && findIn(home, bean);
}

/** The listed records of a bean, newest first. */
export function recordsOf(bean: Bean): InstanceRecord[] {
  const records = [];
  for (let record = bean.instances.newest; record; record = record.older) records.push(record);
  return records;
}

/** A list of siblings, oldest first. */
export function siblingsFrom(newest: InstanceRecord | undefined): InstanceRecord[] {
  let count = 0;
  for (let record = newest; record !== undefined; record = record.sibling) count++;
  const records = Array<InstanceRecord>(count);
  for (let record = newest; record !== undefined; record = record.sibling) records[--count] = record;
  return records;
}

/** A context's records, those already ending included, oldest first. */
export function recordsIn(context: ContextState): InstanceRecord[] {
  return siblingsFrom(context.newest);
}
