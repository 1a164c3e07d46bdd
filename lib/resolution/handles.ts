// What `instance(dep)` and `proxy(dep)` inject.
import type { ContextState } from '../contexts/context-state.js';
import { anArray, check, checkOptions, oneQualifier, type Rules } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import type { Instance, ParsedDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isClass, isObject, label, nameOf, show } from '../core/keys.js';
import { DONE, promised } from '../core/promises.js';
import { unproxiable } from '../instances/failures.js';
import { LIFECYCLE_METHODS } from '../instances/hooks.js';
import { liveRecord } from '../instances/lists.js';
import { markLate } from '../instances/ownership.js';
import { InstanceRecord, READY } from '../instances/record.js';
import { currentRecord, pathFor, running } from '../instances/running.js';
import { standIn } from '../interception/stand-in.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { noteHandle } from '../registry/usage.js';
import { handOut } from './hand-out.js';
import { resolve } from './resolve.js';
import { deliver, gather, meet, supplyWhenReady } from './supply.js';
import { reachedContext, reachFrom, viewpoint, type Viewpoint } from './viewpoint.js';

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

/** Remembers which bean a handle has found, so that reaching a ready instance again takes no look-up. */
class Shortcut {
  #bean: Bean | undefined;
  #version = -1;

  constructor(readonly from: Viewpoint) {}

  /** Called once a look-up has succeeded, and so has recorded the use. */
  learn({ key, qualifier, all }: ParsedDep): void {
    const { container } = this.from;
    this.#bean = all ? undefined : container.find(key, qualifier);
    this.#version = container.version;
  }

  /** The instance, if it can be handed out with nothing else to do. */
  peek(): unknown {
    const { from } = this;
    const bean = this.#bean;
    if (bean === undefined || this.#version !== from.container.version || from.home?.ended) return undefined;
    // A construction that uses someone else's handle has a use of its own to record.
    if (from.holder === undefined && running.current !== undefined) return undefined;
    if (bean.lifetime !== 'scoped' || bean.chain !== NONE) return bean.value;
    const record = liveRecord(bean, reachedContext(from));
    return record?.state === READY && record.layers === undefined && !record.context!.ended ? record.value : undefined;
  }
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

function clientProxy(from: Viewpoint, dep: ParsedDep): object {
  const { key, qualifier } = dep;
  const current = (context: ContextState | undefined): object => {
    const bean = meet(from.container, dep)[0]!;
    if (bean.lifetime === 'dependent') throw unproxiable(bean, pathFor(key));
    const value = resolve(bean, context);
    if (isObject(value)) return value;
    throw new InvalidArgumentError(
      `${label(key, qualifier)} is ${show(value)}, and only an object can be proxied.`,
      `Inject instance(${nameOf(key)}) instead.`,
    );
  };
  const shortcut = new Shortcut(from);
  const target = (): object => {
    const known = shortcut.peek();
    if (isObject(known)) return known;
    const value = reachFrom(from, current);
    shortcut.learn(dep);
    return value;
  };
  const ofItsKind = Object.create(isClass(key) ? (key.prototype as object) : Object.prototype) as object;
  return standIn(ofItsKind, {
    target,
    // It must not be taken for a promise, nor ended in place of the bean behind it.
    hides: (property) => property === 'then' || LIFECYCLE_METHODS.includes(property),
    sample() {
      try {
        return target();
      } catch {
        // `instanceof` and logging must work outside a context too. A real access throws the same error again.
        return ofItsKind;
      }
    },
  });
}

export function handleFor(container: ContainerState, dep: ParsedDep, holder: InstanceRecord): unknown {
  const bean = container.find(dep.key, dep.qualifier);
  if (dep.optionalHandle && !dep.all && container.targetsOf(dep).length === 0) return undefined;
  if (dep.via === 'proxy' && bean?.lifetime === 'dependent') throw unproxiable(bean, pathFor(dep.key));
  hold(holder, dep);
  const from = viewpoint(container, undefined, holder);
  return dep.via === 'proxy' ? clientProxy(from, dep) : new InstanceHandle(from, dep);
}
