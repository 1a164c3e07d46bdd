import type { Alarm } from '../core/alarm.js';
import { ContextNotActiveError } from '../core/bean-errors.js';
import { NONE } from '../core/collections.js';
import type { InstanceRecord } from '../instances/record.js';
import type { Bean } from '../registry/bean.js';
import type { OpenContexts } from './open-contexts.js';

// A context's phases, in order.
export const OPEN = 0;
export const INVALIDATED = 1;
export const CLOSING = 2;
export const CLOSED = 3;

/** What a context has only if something waits for its end. */
export interface Watch {
  idle: Alarm | undefined;
  readonly listeners: (() => unknown)[];
}

/** One session, request or job: the instances that live in it, and its place among the other contexts. */
export class ContextState {
  phase: number = OPEN;
  /** How many endings forbid new instances. */
  paused = 0;
  generation: number;
  nested: Set<ContextState> | undefined = undefined;
  watch: Watch | undefined = undefined;
  /** The `Context` that users were given for it. */
  handle: object | undefined = undefined;
  /** Its instances, which `instances/lists.ts` keeps: a list and, once that is long, an index. */
  newest: InstanceRecord | undefined = undefined;
  index: Map<Bean, InstanceRecord> | undefined = undefined;

  constructor(
    readonly contexts: OpenContexts,
    readonly scope: string,
    readonly id: unknown,
    readonly parent: ContextState | undefined,
  ) {
    this.generation = contexts.generation;
  }

  get ended(): boolean {
    return this.phase === CLOSED || this.generation !== this.contexts.generation;
  }

  /** Counts as a use, which puts off its idle timeout. */
  touch(): void {
    this.watch?.idle?.restart();
  }

  /** Whether a context of that scope is open within it. */
  encloses(scope: string): boolean {
    return [...(this.nested ?? [])].some((nested) => nested.scope === scope || nested.encloses(scope));
  }
}

/** The nearest context of a scope, from `context` outwards. */
export function homeOf(scope: string, context: ContextState | undefined): ContextState | undefined {
  while (context !== undefined && context.scope !== scope) context = context.parent;
  return context;
}

/** As `homeOf`, but work that has outlived its context reaches none around it. */
export function activeHome(scope: string, context: ContextState | undefined): ContextState | undefined {
  return context?.ended ? undefined : homeOf(scope, context);
}

export function contextEnded({ scope }: ContextState, path?: readonly string[]): ContextNotActiveError {
  return new ContextNotActiveError(
    `The ${scope} context has ended, or is ending.`,
    'Look beans up while it is open, or open a new context for work that outlives it.',
    path,
  );
}

/** The contexts within this one, the innermost first, and then itself. */
export function withNested(context: ContextState): ContextState[] {
  return [...[...(context.nested ?? NONE)].flatMap(withNested), context];
}
