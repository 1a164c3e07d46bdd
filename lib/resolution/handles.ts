// What `instance(dep)` and `proxy(dep)` inject.
import type { ContextState } from '../contexts/context-state.js';
import { anArray, check, checkOptions, oneQualifier, type Rules } from '../core/checks.js';
import type { Instance, ParsedDep } from '../core/dependencies.js';
import { isObject } from '../core/keys.js';
import { DONE, promised } from '../core/promises.js';
import { unproxiable } from '../instances/failures.js';
import { markLate } from '../instances/ownership.js';
import { InstanceRecord, READY } from '../instances/record.js';
import { currentRecord, pathFor } from '../instances/running.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { ContainerState } from '../registry/container-state.js';
import { noteHandle } from '../registry/usage.js';
import { clientProxy } from './client-proxy.js';
import { handOut } from './hand-out.js';
import { Shortcut } from './shortcut.js';
import { deliver, gather, supplyWhenReady } from './supply.js';
import { reachFrom, viewpoint, type Viewpoint } from './viewpoint.js';

type Options = { readonly args?: readonly unknown[] };

const handleRules: Rules = { args: anArray };

/** The records of the dependents that handles have made. Each lasts only as long as its instance is referred to. */
const madeByHandles = new WeakMap<object, InstanceRecord>();

function handOutAndRemember(record: InstanceRecord): unknown {
  const value = handOut(record);
  if (record.bean.lifetime === 'dependent' && isObject(value)) madeByHandles.set(value, record);
  return value;
}

/** Has the holder end before whatever its handle for `dep` reaches. */
function hold(holder: InstanceRecord, dep: ParsedDep): void {
  markLate(holder);
  noteHandle(holder.bean, dep);
}

export class InstanceHandle implements Instance<unknown, unknown[]> {
  readonly #from: Viewpoint;
  readonly #dep: ParsedDep;
  readonly #shortcut: Shortcut;

  constructor(from: Viewpoint, dep: ParsedDep) {
    this.#from = from;
    this.#dep = dep;
    this.#shortcut = new Shortcut(from);
    const holder = from.holder ?? currentRecord();
    // Qualifiers that find nothing are left out, as they could come from users' input and pile up.
    if (holder && (dep.qualifier === undefined || this.isResolvable())) hold(holder, dep);
  }

  get(options?: Options): unknown {
    const known = options === undefined ? this.#shortcut.peek() : undefined;
    return known === undefined ? this.#lookUp(options) : known;
  }

  #lookUp(options: Options | undefined): unknown {
    const dep = this.#dep;
    const value = this.#reach(options, (context) =>
      deliver(dep, gather(this.#from.container, dep, context, options?.args, false), handOutAndRemember),
    );
    this.#shortcut.learn(dep);
    return value;
  }

  getAsync(options?: Options): Promise<unknown> {
    return promised(() =>
      this.#reach(options, (context) =>
        supplyWhenReady(this.#from.container, this.#dep, context, options?.args, handOutAndRemember),
      ),
    );
  }

  isResolvable(): boolean {
    return this.#from.container.targetsOf(this.#dep).some((bean) => !bean.destroyed);
  }

  select(qualifier: unknown): InstanceHandle {
    check(qualifier, oneQualifier, 'The qualifier of select');
    return new InstanceHandle(this.#from, { ...this.#dep, qualifier });
  }

  destroy(bean: unknown): Promise<void> {
    if (this.#dep.all && Array.isArray(bean) && !madeByHandles.has(bean)) {
      return new Teardown(true).end(bean.flatMap((each) => this.#recordFor(each) ?? [])).run();
    }
    const record = this.#recordFor(bean);
    return record ? new Teardown(true).end([record]).run() : DONE;
  }

  #recordFor(value: unknown): InstanceRecord | undefined {
    if (isObject(value)) return madeByHandles.get(value);
    // A primitive, such as a file descriptor, has no identity to be found by, so it is taken on trust.
    const bean = this.#from.container.find(this.#dep.key, this.#dep.qualifier);
    if (bean?.lifetime !== 'dependent' || value === undefined) return undefined;
    return Object.assign(new InstanceRecord(bean), { state: READY, value });
  }

  #reach(options: Options | undefined, look: (context: ContextState | undefined) => unknown): unknown {
    checkOptions(options, handleRules, 'Instance.get');
    return reachFrom(this.#from, look);
  }
}

export function handleFor(container: ContainerState, dep: ParsedDep, holder: InstanceRecord): unknown {
  const bean = container.find(dep.key, dep.qualifier);
  if (dep.optionalHandle && !dep.all && container.targetsOf(dep).length === 0) return undefined;
  if (dep.via === 'proxy' && bean?.lifetime === 'dependent') throw unproxiable(bean, pathFor(dep.key));
  hold(holder, dep);
  const from = viewpoint(container, undefined, holder);
  return dep.via === 'proxy' ? clientProxy(from, dep) : new InstanceHandle(from, dep);
}
