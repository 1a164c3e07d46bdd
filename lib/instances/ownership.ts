// A dependent that is obtained during a construction ends after that instance. Any other is its caller's.
import { usageOf } from '../registry/usage.js';
import { siblingsFrom } from './lists.js';
import { READY, type InstanceRecord } from './record.js';

export function leaveToOwner(record: InstanceRecord): void {
  const { parent } = record;
  if (record.isOwned || parent === undefined || parent.state >= READY) return;
  record.isOwned = true;
  record.sibling = parent.owned;
  parent.owned = record;
}

/** The dependents that end after the instance, oldest first. */
export function ownedBy(record: InstanceRecord): InstanceRecord[] {
  return siblingsFrom(record.owned);
}

/** Notes that the instance, and so its owner, may use a bean that is younger than itself. */
export function markLate({ bean, owner }: InstanceRecord): void {
  usageOf(bean).late = usageOf(owner ?? bean).late = true;
}
