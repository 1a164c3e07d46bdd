import type { ContextState } from '../contexts/context-state.js';
import type { Cleanups } from '../core/cleanups.js';
import { NONE } from '../core/collections.js';
import { construction } from '../core/construction.js';
import type { Wrapping } from '../interception/wrapping.js';
import type { Args, Bean } from '../registry/bean.js';
import type { Layer } from '../registry/layer.js';
import type { Hooks } from './hooks.js';
import type { Waiting } from './waiting.js';

// A record's states, in order. Those before PENDING are on the call stack.
export const CONSTRUCTING = 0;
export const INITIALISING = 1;
export const PENDING = 2;
export const READY = 3;
export const FAILED = 4;
export const ENDING = 5;
export const ENDED = 6;

/** A record's value until its factory has given one. */
export const UNMADE: unique symbol = Symbol();

/**
 * One instance, from the start of its construction to its release. It is a class because V8 watches what an object literal
 * makes: once the singletons' records had all survived, it would put each request's in the old generation too.
 */
export class InstanceRecord {
  state: number = CONSTRUCTING;
  /** The decorated instance. */
  value: unknown = UNMADE;
  /** When it became ready or failed, as a count. */
  order = 0;

  /** The shared or scoped bean whose lifetime it has: its own or, for a dependent, the one that it was made for. */
  readonly owner: Bean | undefined;

  // Kept by `ownership.ts`.
  /** For a dependent: it ends after the instance that obtained it. */
  isOwned = false;
  /** The newest of the dependents that end after it. */
  owned: InstanceRecord | undefined = undefined;

  // Kept by `lists.ts`: its neighbours among its bean's records, and the next of its context's or its owner's.
  newer: InstanceRecord | undefined = undefined;
  older: InstanceRecord | undefined = undefined;
  sibling: InstanceRecord | undefined = undefined;

  // One record for each feature, which is unset unless this instance uses it.
  hooks: Hooks | undefined = undefined;
  wrapping: Wrapping | undefined = undefined;
  waiting: Waiting | undefined = undefined;
  /** Its signal and subscriptions. */
  cleanups: Cleanups | undefined = undefined;
  /** The pushed layers that it is built on. */
  layers: Set<Layer> | undefined = undefined;

  constructor(
    readonly bean: Bean,
    /** Where its deps are resolved from. A shared bean has none. */
    readonly context?: ContextState,
    readonly args?: Args,
    /** While it is being made: the construction that asked for it, and how many there are down to this one. */
    public parent?: InstanceRecord,
    public depth = 0,
  ) {
    this.owner = bean.lifetime === 'dependent' ? ownerFor(parent, context) : bean;
  }
}

/** The bean that would hold, for its whole life, what `asker` is given in `context`. What a handle reaches has none. */
export function ownerFor(asker: InstanceRecord | undefined, context: ContextState | undefined): Bean | undefined {
  return asker !== undefined && asker.context === context && asker !== construction.reaching ? asker.owner : undefined;
}

/** Whether a look-up may be given this record. */
export function isLive(record: InstanceRecord): boolean {
  return record.state <= READY && record.waiting?.cancellation === undefined;
}

/** Live, and built on no layer that has been popped. */
export function isCurrent(record: InstanceRecord): boolean {
  return isLive(record) && ![...(record.layers ?? NONE)].some((layer) => layer.cleanups.ended);
}

/** Ready, and signalled so if its bean asks for that. */
export function isSettled({ state, bean, waiting }: InstanceRecord): boolean {
  return state === READY && (!bean.options.signalsReady || waiting?.signalled === true);
}
