// The records that refer to one another: a registration (Bean), an instance (Cell), the context that an instance
// lives in (Home) and the container that a bean belongs to (Site).
import type { Ambient, Place, Port, Station } from '../bus/port.js';
import type { AsyncContext } from '../core/async-context.js';
import type { Need } from '../core/dependencies.js';
import type { BeanbusError } from '../core/errors.js';
import type { Key } from '../core/keys.js';
import type { Lifetime } from '../core/lifetime.js';
import type { BeanInfo, Interceptor, Resolver } from './types.js';

/** Where a bean's instances are kept: with the bean, in a context, or nowhere. */
export type Keeping = 'shared' | 'scoped' | 'dependent';

/** What `Bean.source` is. A provided bean has none. */
export type Recipe = 'class' | 'factory' | 'resolver' | 'value' | 'provided';

/** The options that stay as they were registered. */
export interface Traits {
  readonly postConstruct?: (instance: unknown) => unknown;
  readonly dispose?: (instance: unknown) => unknown;
  readonly destroyable?: boolean;
  readonly signalsReady?: boolean;
  readonly dependsOn?: readonly unknown[];
  readonly as?: readonly Key[];
}

/** An interceptor, or the unlisted bean that will make it. */
export interface InterceptorEntry {
  interceptor: Interceptor | undefined;
  readonly maker: Bean | undefined;
}

export interface Bean {
  /** Whether `value` may be handed out with nothing else to do. */
  warm: boolean;
  value: unknown;
  /** For a dependent that needs no record of its instances: a cell to construct with. Taken while in use. */
  spare: Cell | undefined;
  /** Whether a dependent or scoped bean has been found to need none of the optional steps of a construction. */
  plain: boolean;

  readonly key: Key;
  readonly qualifier: unknown;
  readonly scope: string;
  readonly keeping: Keeping;
  readonly recipe: Recipe;
  source: unknown;
  readonly traits: Traits;
  readonly site: Site;
  readonly index: number;
  readonly owner: Owner;
  /** The pushed layer that it is registered in. */
  readonly layer: Layer | undefined;

  readonly deps: readonly unknown[];
  /** `deps`, read. Unset until a `forward` among them has been needed. */
  needs: readonly Need[] | undefined;
  /** For each need, the bean that meets it, if it is simply one bean. Valid while `linkedAt` is the site's version. */
  links: readonly (Bean | undefined)[];
  linkedAt: number;
  /** The beans that it has used, other than through its present links. */
  seen: Set<Bean> | undefined;
  /** The qualifiers of each key that it holds a handle for, other than through `deps`. `ANY` stands for `all`. */
  handles: Map<Key, Set<unknown>> | undefined;
  /** It, or a dependent that it holds, may use a bean younger than itself, so age alone cannot order their ending. */
  late: boolean;

  decorators: readonly ((instance: unknown) => unknown)[];
  interceptors: readonly InterceptorEntry[];
  /** The interceptors that apply, the container's first. Unset until needed, and after a change. */
  chain: readonly Interceptor[] | undefined;
  info: BeanInfo | undefined;

  /** A shared bean's live instance. */
  cell: Cell | undefined;
  /** The newest of the cells that an ending must find, those already ending included. */
  cells: Cell | undefined;
  /** How many of its instances a look-up can still reach. */
  live: number;
  /** How many endings forbid new instances. */
  ending: number;
  /** It is being destroyed, or has been. */
  doomed: boolean;
  /** What ends with the registration. */
  lifetime: Lifetime | undefined;
  /** The beans that its methods produce, which are destroyed with it. */
  products: readonly Bean[];
}

export interface Layer {
  /** It is being popped, or has been. */
  readonly closing: boolean;
  /** Ends when it has been. */
  readonly lifetime: Lifetime;
}

/** Who made a registration: the container's user, or a module. */
export interface Owner {
  readonly module: string | undefined;
  readonly port: Port;
  /** Its module's load has registrations still to come, which its singletons must not be made ahead of. */
  readonly registering: boolean;
  /** For a module: its beans that have not ended. */
  readonly beans: Set<Bean> | undefined;
}

// A cell's states, in order. Those before PENDING are on the call stack.
export const CONSTRUCTING = 0;
export const INITIALISING = 1;
export const PENDING = 2;
export const READY = 3;
export const FAILED = 4;
export const ENDING = 5;
export const ENDED = 6;

/** One instance, from the start of its construction to its release. */
export interface Cell {
  readonly bean: Bean;
  /** Where its deps are resolved from. A shared bean has none. */
  context: Home | undefined;
  state: number;
  /** The decorated instance. */
  value: unknown;
  /** While it is being made: the cell that asked for it. */
  parent: Cell | undefined;
  depth: number;
  /** When it became ready, as a count. */
  order: number;
  /** Whether its own lifecycle methods are the container's to call. */
  managed: boolean;
  extras: Extras | undefined;
  /** Its neighbours in `bean.cells`. */
  newer: Cell | undefined;
  older: Cell | undefined;
  /** The next cell of the same context. */
  sibling: Cell | undefined;
}

/** What only some cells need, kept apart so that the others stay small. */
export interface Extras {
  /** The arguments of the look-up that made it. */
  args?: readonly unknown[];
  /** The instance at each stage of wrapping, outermost first, without `value` itself. */
  inner?: unknown[];
  /** The decorator or interceptor that wrapped each of `inner`. */
  wrappedBy?: unknown[];
  /** For a dependent: it ends after the instance that obtained it. */
  entrusted?: boolean;
  /** The factory passed on another bean's instance. */
  borrowed?: boolean;
  /** The instance of another bean, from which this one inherits. */
  lender?: object;
  /** The instance ran its `onPostConstruct` as a dependent, before its caller passed it on. */
  started?: boolean;
  /** `value` behind `aroundInvoke`. */
  intercepted?: object;
  /** The dependents that end after it. */
  owned?: Cell[];
  /** The pushed layers that it is built on. */
  layers?: Set<Layer>;
  /** Its signal and subscriptions. */
  lifetime?: Lifetime;
  /** For a dependent: the bean whose lifetime it shares. */
  captor?: Bean;
  /** A look-up through one of its `instance` or `proxy` handles is running. */
  reaching?: boolean;
  signalled?: boolean;
  /** Decorators that were added after it had been wrapped, but before it was ready. */
  lateDecorators?: ((instance: unknown) => unknown)[];
  /** Its construction has waited for a promise. */
  suspended?: boolean;
  /** The waits for it, and its own waits for others. */
  waiters?: Set<Wait>;
  waits?: Set<Wait>;
  /** It failed while dependents that it had asked for were still being made. */
  outlived?: boolean;
  /** Set if it was ended while being made. */
  cancellation?: Cancellation;
  /** Its owner was destroyed, rather than disposed. */
  destroyed?: boolean;
  /** Other endings that wait for its end. */
  onEnded?: (() => void)[];
}

export interface Cancellation {
  readonly reason: Error;
  /** Settles when the construction has, either way. */
  readonly finished: Promise<void>;
  readonly finish: () => void;
}

/** One caller's wait for some cells. */
export interface Wait {
  /** The cells that it still waits for, each with whether `signalReady` is awaited too. */
  readonly targets: Map<Cell, boolean>;
  /** It is for declared deps, so nothing of the user's has started yet. */
  readonly declared: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

export interface Home extends Place {
  readonly scope: string;
  readonly parent: Home | undefined;
  /** How many endings forbid new instances. */
  readonly ending: number;
  readonly ended: boolean;
  /** Whether a context of that scope is open within it. */
  encloses(scope: string): boolean;
  /** The bean's live instance here. */
  find(bean: Bean): Cell | undefined;
  /** Its cells, those already ending included, oldest first. */
  cells(): Cell[];
  add(cell: Cell): void;
  remove(cell: Cell): void;
}

/** What a container shares with its children. */
export interface Family {
  readonly ambient: { current(): Home | undefined; readonly carries: boolean; readonly origin: AsyncContext } & Ambient;
  /** Whether each new instance is noted in `claims.ts`. */
  claiming: boolean;
  /** Those of the root container and all of its descendants. */
  allBeans(): Bean[];
  /** Set while a module is being validated: the failures of its registrations so far. Nothing is then made. */
  rehearsal: BeanbusError[] | undefined;
}

export interface Site extends Station {
  readonly family: Family;
  /** Changes whenever a look-up might find another bean. */
  readonly version: number;
  readonly closing: boolean;
  /** Beans that have left the tables, or are about to, but whose instances may not have ended yet. */
  readonly departing: ReadonlySet<Bean>;
  find(key: Key, qualifier: unknown): Bean | undefined;
  /** The visible beans of a key, in registration order. */
  findAll(key: Key): Bean[];
  /** Every visible bean, in registration order. */
  beans(): Bean[];
  remove(bean: Bean): void;
  /** Hears that a look-up may now give another instance. */
  changed(): void;
  /** With `commonOnly`, it makes none of the bean's own interceptors, and gives the chain without them. */
  chainFor(bean: Bean, commonOnly?: boolean): readonly Interceptor[];
  resolverFor(cell: Cell): Resolver;
  /** The `Instance` or client proxy for a late need of `holder`. */
  handleFor(need: Need, holder: Cell): unknown;
}
