// From a dep to what it injects: one bean, none or all of a key.
import type { ContextState } from '../contexts/context-state.js';
import type { ParsedDep } from '../core/dependencies.js';
import { after } from '../core/promises.js';
import { notFound } from '../instances/failures.js';
import { isCurrent, READY, type InstanceRecord } from '../instances/record.js';
import { currentRecord, noteUse, running } from '../instances/running.js';
import { addTargets, notReady, waitFor } from '../instances/waiting.js';
import { discard } from '../lifecycle/teardown.js';
import type { Args, Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { handOut } from './hand-out.js';
import { obtain, resolve } from './resolve.js';

/** The beans that meet a dep. A missing one is an error unless the dep allows it, and so is an ambiguous one. */
export function meet(container: ContainerState, dep: ParsedDep): readonly Bean[] {
  const beans = container.targetsOf(dep);
  if (container.closed || (!dep.all && (beans.length > 1 || (beans.length === 0 && !dep.optional))))
    throw notFound(container, dep.key, dep.qualifier);
  beans.forEach(noteUse);
  return beans;
}

/** What a dep injects, now. */
export function supply(
  container: ContainerState,
  dep: ParsedDep,
  context: ContextState | undefined,
  args?: Args,
): unknown {
  if (dep.all || args) return deliver(dep, gather(container, dep, context, args, false));
  const [bean] = meet(container, dep);
  return bean && resolve(bean, context);
}

/** The records that meet a dep. Without `wait`, all of them are ready. */
export function gather(
  container: ContainerState,
  dep: ParsedDep,
  context: ContextState | undefined,
  args: Args,
  wait: boolean,
): InstanceRecord[] {
  const records: InstanceRecord[] = [];
  try {
    for (const bean of meet(container, dep)) {
      const record = obtain(bean, context, args, wait);
      records.push(record);
      if (!wait && record.state !== READY) throw notReady(record);
    }
    return records;
  } catch (error) {
    records.forEach(discard);
    throw error;
  }
}

/** Hands out the ready records of a dep, in the shape that it asks for. */
export function deliver(
  dep: ParsedDep,
  records: InstanceRecord[],
  each: (record: InstanceRecord) => unknown = handOut,
): unknown {
  try {
    return dep.all ? records.map((record) => each(record)) : records[0] && each(records[0]);
  } catch (error) {
    records.forEach(discard);
    throw error;
  }
}

/** What a dep injects: at once if it is ready, and otherwise as a promise. */
export function supplyWhenReady(
  container: ContainerState,
  dep: ParsedDep,
  context: ContextState | undefined,
  args?: Args,
  each?: (record: InstanceRecord) => unknown,
): unknown {
  const records = gather(container, dep, context, args, true);
  const targets = addTargets(new Map(), records, false);
  if (targets.size === 0) return deliver(dep, records, each);
  const asker = currentRecord();
  return after(
    waitFor(targets),
    () => {
      // Still on the asker's behalf, which may thereby be built on a layer.
      running.current = asker;
      try {
        if (!dep.all || records.every(isCurrent))
          return container.currentContext.run(context, () => deliver(dep, records, each));
        // One has ended while another was awaited.
        records.forEach(discard);
        return container.currentContext.run(context, () => supplyWhenReady(container, dep, context, args, each));
      } finally {
        running.current = undefined;
      }
    },
    (error) => {
      records.forEach(discard);
      throw error;
    },
  );
}
