import { components } from '../core/components.js';
import { READY, type InstanceRecord } from '../instances/record.js';
import type { Bean } from '../registry/bean.js';
import { usersOf } from '../registry/usage.js';

function depthOf({ context }: InstanceRecord): number {
  let depth = 0;
  for (; context; context = context.parent) depth++;
  return depth;
}

/** A provided value uses nothing, however late it came. */
function birthOf(record: InstanceRecord): number {
  return record.bean.registration.form === 'provided' ? 0 : record.order;
}

/**
 * A bean becomes ready after all that it was given. What is still being made counts as the youngest of all, and what
 * lives in a context as younger than what lives around it, which its hooks may still look up.
 */
function byAge(a: InstanceRecord, b: InstanceRecord): number {
  const pending = Number(a.state < READY) - Number(b.state < READY);
  return pending || (a.context === b.context ? 0 : depthOf(a) - depthOf(b)) || birthOf(a) - birthOf(b);
}

/** Sorts records so that each comes after those that it uses, and so must end before them. */
export function sortByUse(records: InstanceRecord[]): InstanceRecord[] {
  let late = records.length > 1 && records[0]!.bean.usage?.late;
  for (let i = 1; i < records.length; i++) late ||= records[i]!.bean.usage?.late;
  for (let i = 1; i < records.length; i++) if (byAge(records[i - 1]!, records[i]!) > 0) records.sort(byAge);
  return late ? sortByGraph(records) : records;
}

/** A handle can reach a younger bean. Its holder is then moved ahead of that bean, and age still decides the rest. */
function sortByGraph(records: InstanceRecord[]): InstanceRecord[] {
  const youngestFirst = records.map((record) => record.bean).reverse();
  // Shared beans cannot order those of a context, whose ending must not cost as much as the whole graph.
  const users = usersOf(
    youngestFirst,
    youngestFirst.some(({ lifetime }) => lifetime === 'shared'),
  );
  const ranks = new Map<Bean, number>();
  components(youngestFirst, (bean) => users.get(bean)!).forEach((knot, rank) =>
    knot.forEach((bean) => ranks.set(bean, rank)),
  );
  return records.sort((a, b) => ranks.get(b.bean)! - ranks.get(a.bean)!);
}
