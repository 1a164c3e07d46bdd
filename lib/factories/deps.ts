// Waiting for a bean's deps and its `dependsOn`.
import { NONE } from '../core/collections.js';
import { CONSTRUCTING, isCurrent, isSettled, type InstanceRecord } from '../instances/record.js';
import { addTargets, notReady, waitFor, type Targets } from '../instances/waiting.js';
import { chainOf } from '../interception/chain.js';
import { checkNotCancelled } from '../lifecycle/cancel.js';
import { depsOf, prerequisitesOf } from '../registry/deps.js';
import { injectDep } from '../resolution/inject.js';
import { deliver, gather } from '../resolution/supply.js';
import { receive, suspend } from './construction.js';
import { createFrom } from './forms.js';

/** Throws unless the beans of `dependsOn` are ready now. */
export function checkPrerequisites({ bean, context }: InstanceRecord): void {
  for (const dep of prerequisitesOf(bean)) {
    const unsignalled = gather(bean.container, dep, context, undefined, false).find((each) => !isSettled(each));
    if (unsignalled) throw notReady(unsignalled);
  }
}

/** `gathered` are the deps that it has waited for. One that has ended meanwhile is asked for again. */
export function constructWhenReady(record: InstanceRecord, gathered?: InstanceRecord[][]): void {
  const { bean, context } = record;
  const { container } = bean;
  checkNotCancelled(record);
  record.state = CONSTRUCTING;
  const targets: Targets = new Map();
  const deps = depsOf(bean);
  for (const dep of gathered ? NONE : prerequisitesOf(bean)) {
    addTargets(targets, gather(container, dep, context, undefined, true), true);
  }
  const found = deps.map((dep, i) => {
    if (gathered?.[i]!.every(isCurrent)) return gathered[i]!;
    return dep.via ? [] : gather(container, dep, context, undefined, true);
  });
  for (const records of found) addTargets(targets, records, false);
  if (targets.size > 0) return suspend(record, waitFor(targets, true), () => constructWhenReady(record, found));
  chainOf(bean);
  const values = deps.map((dep, i) => (dep.via ? injectDep(container, dep, context) : deliver(dep, found[i]!)));
  receive(record, createFrom(record, values));
}
