import type { BeanOptions } from '../container/types.js';
import type { ContextState } from '../contexts/context-state.js';
import type { Lifetime } from '../contexts/scopes.js';
import type { Cleanups } from '../core/cleanups.js';
import { NONE } from '../core/collections.js';
import { label, type Key } from '../core/keys.js';
import type { InstanceRecord } from '../instances/record.js';
import type { InterceptorEntry } from '../interception/chain.js';
import type { Registrar } from '../modules/registrar.js';
import type { ContainerState } from './container-state.js';
import type { Links } from './deps.js';
import type { Layer } from './layer.js';
import type { Registration } from './registration.js';
import type { BeanInfo, Interceptor } from './types.js';
import type { Usage } from './usage.js';

/** Makes and finds the instances of one bean. The classes of `factories/` implement it. */
export interface BeanFactory {
  /** The beans that meet its deps, where a dep is simply one bean. Unset after the container's registrations change. */
  links: Links | undefined;
  /** The instance, now. `context` must be the current one. */
  get(context: ContextState | undefined): unknown;
  /** The instance's record, ready or pending. Without `wait`, a pending dep ends the attempt before the constructor runs. */
  obtain(context: ContextState | undefined, args: Args, wait: boolean): InstanceRecord;
}

/** The `args` of a look-up. */
export type Args = readonly unknown[] | undefined;

/** The decorators and interceptors of a bean: those of its registration, and those added since. */
export interface Wrappers {
  readonly decorators: readonly ((instance: unknown) => unknown)[];
  readonly interceptors: readonly InterceptorEntry[];
}

/** The instances of one bean, which `instances/lists.ts` keeps. */
export class Instances {
  /** A shared bean's live one. */
  current: InstanceRecord | undefined = undefined;
  /** The newest of those that an ending must find, those already ending included. */
  newest: InstanceRecord | undefined = undefined;
  /** How many a look-up can still reach. */
  live = 0;
  /** For a dependent: how many are being made. */
  making = 0;
  /** How many endings forbid new ones. */
  paused = 0;
}

const NO_WRAPPERS: Wrappers = { decorators: NONE, interceptors: NONE };

/** A registration in a container, with a small record for each thing that the container knows about it. */
export class Bean {
  /** A shared instance that can be handed out with nothing else to do, or else `undefined`. */
  value: unknown = undefined;
  /** Made from the registration when it is first needed. */
  factory: BeanFactory | undefined = undefined;
  /** The interceptors that apply, the container's first. Worked out when they are first needed. */
  chain: readonly Interceptor[] | undefined = undefined;
  wrappers = NO_WRAPPERS;
  readonly instances = new Instances();
  usage: Usage | undefined = undefined;
  info: BeanInfo | undefined = undefined;
  /** What an annotated class has registered and subscribed, which goes when the bean does. */
  members: { readonly products: Bean[]; readonly cleanups: Cleanups } | undefined = undefined;
  /** It is being destroyed, or has been. */
  destroyed = false;

  constructor(
    public registration: Registration,
    readonly container: ContainerState,
    readonly registrar: Registrar,
    readonly layer: Layer,
    /** Its place in registration order. */
    readonly index: number,
  ) {}

  get key(): Key {
    return this.registration.key;
  }

  get qualifier(): unknown {
    return this.registration.qualifier;
  }

  get scope(): string {
    return this.registration.scope;
  }

  get lifetime(): Lifetime {
    return this.registration.lifetime;
  }

  get options(): BeanOptions<unknown> {
    return this.registration.options;
  }

  /** Whether its instance is made at registration. */
  get isEager(): boolean {
    return this.scope === 'singleton' || this.scope === 'object';
  }

  /** Discards what was worked out from its value, decorators and interceptors, after a change to one of them. */
  refresh(): void {
    this.value = this.factory = this.chain = undefined;
    this.container.root.changed();
  }
}

export function labelOf({ key, qualifier }: Bean): string {
  return label(key, qualifier);
}

/** Compares as a `Map` does. */
export function hasQualifier(bean: Bean, qualifier: unknown): boolean {
  return [bean.qualifier].includes(qualifier);
}
