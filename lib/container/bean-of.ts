// Finds a bean by its instance.
import type { Lifetime } from '../contexts/scopes.js';
import { NONE } from '../core/collections.js';
import { isObject } from '../core/keys.js';
import { recordsOf } from '../instances/lists.js';
import { READY, type InstanceRecord } from '../instances/record.js';
import { BEHIND } from '../interception/stand-in.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { handedOut } from '../resolution/hand-out.js';

function holds({ value, wrapping }: InstanceRecord, instance: unknown): boolean {
  return [value, ...(wrapping?.inner ?? NONE)].includes(instance);
}

/** It searches the live instances, so that making one costs nothing for it. */
export function beanOf(container: ContainerState, instance: unknown, seen: unknown[] = []): Bean | undefined {
  let beans: Bean[] = [];
  for (let each: ContainerState | undefined = container; each; each = each.parent)
    beans = beans.concat(each.ownBeans());
  const search = (records: InstanceRecord[]): InstanceRecord | undefined =>
    // The oldest, since a later bean with the same instance only passes it on.
    records.filter((record) => record.state === READY && holds(record, instance)).sort((a, b) => a.order - b.order)[0];
  const kept = (lifetime: Lifetime): InstanceRecord[] =>
    beans.filter((bean) => bean.lifetime === lifetime).flatMap(recordsOf);
  const found = search(kept('shared')) ?? search(kept('scoped'));
  if (found || !isObject(instance)) return found?.bean;
  const inner = handedOut.get(instance) ?? (BEHIND in instance ? instance[BEHIND] : undefined);
  return inner === undefined || seen.includes(inner) ? undefined : beanOf(container, inner, [...seen, inner]);
}
