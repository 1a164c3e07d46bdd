import type { ContextState } from '../contexts/context-state.js';
import { isNoProxy } from '../core/runtime.js';
import { MAX_DEPTH, refused, tooDeep } from '../instances/failures.js';
import { hasLifecycle, isPromise, readsAsInert } from '../instances/hooks.js';
import { InstanceRecord } from '../instances/record.js';
import { currentRecord, pathFor, running, type Running } from '../instances/running.js';
import { checkNotCancelled } from '../lifecycle/cancel.js';
import type { Args, Bean, BeanFactory } from '../registry/bean.js';
import type { Links } from '../registry/deps.js';
import { take } from '../resolution/resolve.js';
import { failConstruction, perform, receive } from './construction.js';
import { checkPrerequisites, constructWhenReady } from './deps.js';
import { create, positional } from './forms.js';
import type { ConstructionStep } from './steps.js';

/** What the factories of all scopes share: a registration, turned once into the steps that it needs. */
export abstract class BaseFactory implements BeanFactory {
  links: Links | undefined = undefined;
  readonly source: unknown;
  readonly isClass: boolean;
  /** A dependent class whose first instance had no lifecycle method is taken to have none, until one is seen to. */
  isInertClass: boolean | undefined = undefined;
  /** Whether its first result was no Proxy, and every one so far inert. Unset until it has made one. */
  #ordinary: boolean | undefined;

  constructor(
    readonly bean: Bean,
    readonly steps: readonly ConstructionStep[],
    /** The registration adds nothing to its instances, neither as they are made nor as they end. */
    readonly isBare: boolean,
  ) {
    this.source = positional(bean.registration);
    this.isClass = bean.registration.form === 'class';
  }

  get(context: ContextState | undefined): unknown {
    return take(this.obtain(context, undefined, false));
  }

  abstract obtain(context: ContextState | undefined, args: Args, wait: boolean): InstanceRecord;

  /** Whether a result is no promise and has no lifecycle method. Reading those is far quicker than asking with `in`. */
  isInert(result: unknown): boolean {
    if (this.#ordinary === true && readsAsInert(result)) return true;
    const isInert = !hasLifecycle(result) && !isPromise(result);
    this.#ordinary = isInert && this.bean.lifetime === 'dependent' && (this.#ordinary ?? isNoProxy(result) === true);
    return isInert;
  }
}

export function depthBelow(outer: Running | undefined, bean: Bean): number {
  if (outer === undefined) return 1;
  if (outer.depth >= MAX_DEPTH) throw tooDeep(pathFor(bean.key));
  return outer.depth + 1;
}

/** A record for a new instance, unless an ending forbids one. */
export function admit(bean: Bean, context: ContextState | undefined, args: Args): InstanceRecord {
  const home = bean.lifetime === 'scoped' ? context : undefined;
  if (bean.instances.paused > 0 || home?.paused) throw refused(bean, home);
  const parent = currentRecord();
  return new InstanceRecord(bean, context, args, parent, depthBelow(parent, bean));
}

/** Makes the instance with deps that must be ready now. */
export function startNow(record: InstanceRecord, factory: BaseFactory): InstanceRecord {
  const outer = running.current;
  running.current = record;
  try {
    if (factory.bean.options.dependsOn) checkPrerequisites(record);
    receive(record, create(record, factory));
  } catch (error) {
    throw failConstruction(record, error);
  } finally {
    running.current = outer;
  }
  // Its own constructor may have ended it.
  checkNotCancelled(record);
  return record;
}

export function startWaiting(record: InstanceRecord): InstanceRecord {
  perform(record, constructWhenReady, undefined);
  checkNotCancelled(record);
  return record;
}
