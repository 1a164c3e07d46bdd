// A render may be thrown away without notice, so what it looks up stays in a pool until a commit takes it.
import { stateOf } from '../../container/container.js';
import { carriedContext, inContext, Lease, onContextEnd } from '../../container/lease.js';
import { Alarm } from '../../core/alarm.js';
import type { ParsedDep } from '../../core/dependencies.js';
import { combine } from '../../core/errors.js';
import { label } from '../../core/keys.js';
import { onFailure } from '../../core/promises.js';
import { LimitExceededError, Shutdown, type Container } from '../../index.js';
import { Held } from './held.js';
import { isServer, type Page } from './page.js';
import { isSame } from './same.js';
import { stopsAtFirstSuspension } from './version.js';

/** How long after its last render a look-up that no commit has taken counts as abandoned. */
const ABANDONED_AFTER = 5000;
/** How many times in a row a retry may ask for something other than what it waited for. */
const MAX_FRUITLESS_RETRIES = 20;

export interface Request {
  readonly container: Container;
  readonly parsed: ParsedDep;
  readonly args: readonly unknown[] | undefined;
  /** Set on a server, and until a hydration first commits. */
  readonly page: Page | undefined;
}

/** One component's look-up. */
export class Claim extends Held {
  /** The hook that has committed it. */
  owner: object | undefined;
  readonly lease: Lease;
  #expiry: Alarm | undefined;

  constructor(
    private readonly request: Request,
    readonly pool: Pool,
  ) {
    super();
    const { container, parsed, args, page } = request;
    const state = stateOf(container);
    const lookUp = (): Lease => new Lease(state, parsed, args, isServer() ? page?.context : undefined);
    this.lease = page ? inContext(state, page.context, lookUp) : lookUp();
  }

  suits({ container, parsed, args }: Request, hook: object): boolean {
    const own = this.request;
    return (
      (this.owner ?? hook) === hook &&
      container === own.container &&
      isSame(parsed, own.parsed, 1) &&
      isSame(args, own.args) &&
      this.lease.isCurrent
    );
  }

  /** Counts its time afresh. */
  touch(): void {
    if (this.owner || !this.lease.outcome || !this.pool.all.has(this) || !this.pool.expires) return;
    this.#expiry?.stop();
    // Its render may only be waiting for another bean.
    this.#expiry = new Alarm(ABANDONED_AFTER, () => (this.pool.pending > 0 ? this.touch() : this.end()), false);
  }

  release(): Promise<void> {
    this.begin();
    this.pool.remove(this);
    return this.lease.release();
  }

  protected begin(): void {
    this.#expiry?.stop();
    this.pool.free.delete(this);
    this.pool.taken.delete(this);
  }

  end(): void {
    void onFailure(this.release(), (error) => this.request.container.report(error));
  }
}

/**
 * React keeps no state for a first render that suspends, so the retry finds its claims here. Each that a render takes
 * is kept from its siblings until a pending claim settles, which is what sets off a retry.
 */
class Pool {
  readonly all = new Set<Claim>();
  /** The uncommitted claims, in the order that they were last taken. */
  readonly free = new Set<Claim>();
  readonly taken = new Set<Claim>();
  pending = 0;
  /** A server commits nothing, so there the age of a claim does not show that it is abandoned. */
  expires = !isServer();
  #throws = 0;
  #fruitless = 0;
  /** The last claim that suspended a render, unless a render has come back for one since. */
  #awaited: Claim | undefined;

  constructor(
    /** The container's pools that its end must reach. */
    private readonly open: Set<Pool>,
    /** The one render on a server that it serves, if so. */
    private readonly page: Page | undefined,
  ) {}

  remove(claim: Claim): void {
    this.all.delete(claim);
    if (this.all.size === 0) this.open.delete(this);
  }

  take(request: Request, hook: object): Claim {
    const found = [...this.free].find((each) => each.suits(request, hook));
    const claim = found ?? this.#add(request);
    const { outcome, settled } = claim.lease;
    if (outcome && settled) [this.#fruitless, this.#awaited] = [0, undefined];
    // Every render that asks must see a failure. And a pass that stops at the first component to suspend starts
    // again to reach its siblings too, so that component comes back for its claim at once.
    const staysFree = outcome
      ? settled && 'error' in outcome
      : !found && this.pending === 1 && stopsAtFirstSuspension();
    this.free.delete(claim);
    (staysFree ? this.free : this.taken).add(claim);
    // A later render may wait for the same pending one.
    if (!outcome) queueMicrotask(() => claim.lease.outcome ?? this.#handBack(claim));
    return claim;
  }

  /** React renders once more before it shows an error boundary. Any render after that is a new attempt. */
  noteThrow(): void {
    if (++this.#throws !== 2) return;
    setTimeout(() => {
      this.#throws = 0;
      for (const claim of this.all) if (claim.lease.outcome && 'error' in claim.lease.outcome) claim.end();
    });
  }

  #add(request: Request): Claim {
    const claim = new Claim(request, this);
    this.all.add(claim);
    // A page with nothing to end is left to the garbage collector.
    if (!this.page || claim.lease.hasDependents) this.#keep();
    if (!claim.lease.settled) return claim;
    this.pending++;
    void claim.lease.settled.then(() => {
      this.pending--;
      claim.touch();
      for (const each of this.taken) this.#handBack(each);
    });
    if (this.#awaited?.lease.outcome && ++this.#fruitless > MAX_FRUITLESS_RETRIES) {
      throw new LimitExceededError(
        `A component has suspended ${MAX_FRUITLESS_RETRIES} times for ${label(request.parsed.key, request.parsed.qualifier)}, with other args each time.`,
        'React forgets hook state when a first render suspends. Take the args from props, or from a parent above the Suspense.',
      );
    }
    return (this.#awaited = claim);
  }

  #keep(): void {
    if (this.open.has(this)) return;
    this.open.add(this);
    const context = this.page?.context;
    // A render that outlives its context has only the clock left to end what it makes.
    if (context) this.expires = !onContextEnd(context, () => this.#endAll());
  }

  #endAll(): void {
    for (const claim of [...this.all].reverse()) claim.end();
  }

  #handBack(claim: Claim): void {
    if (this.taken.delete(claim)) this.free.add(claim);
  }
}

/** A container's pools. A claim holds one user's beans and failures, so no pool serves two pages or two contexts. */
class Pools {
  readonly open = new Set<Pool>();
  readonly #byUser = new WeakMap<object, Pool>();

  for({ container, page }: Request): Pool {
    // A browser may start a hydration again, as another page, and must then find its claims.
    const served = isServer() ? page : undefined;
    const user = served ?? (page ? page.context : carriedContext(stateOf(container))) ?? this;
    let pool = this.#byUser.get(user);
    if (!pool) this.#byUser.set(user, (pool = new Pool(this.open, served)));
    return pool;
  }

  async releaseAll(): Promise<void> {
    const claims = [...this.open].flatMap((pool) => [...pool.all]);
    const outcomes = await Promise.allSettled(claims.reverse().map((claim) => claim.release()));
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as unknown] : []));
    if (errors.length > 0) throw combine(errors, 'while ending the beans of components');
  }
}

const poolsByContainer = new WeakMap<Container, Pools>();

function poolsOf(container: Container): Pools {
  let pools = poolsByContainer.get(container);
  if (!pools) {
    const made = (pools = new Pools());
    // The components' dependents end before the beans that they use. A reset ends the subscription instead.
    container.events
      .subscribe(Shutdown, () => made.releaseAll())
      .add(() => {
        poolsByContainer.delete(container);
        void onFailure(made.releaseAll(), (error) => container.report(error));
      });
    poolsByContainer.set(container, pools);
  }
  return pools;
}

export function claimFor(request: Request, hook: object): Claim {
  return poolsOf(request.container).for(request).take(request, hook);
}

/** Whether a render that is not committed yet holds a bean that has ended since. */
export function hasStaleRender(container: Container): boolean {
  const claims = [...(poolsByContainer.get(container)?.open ?? [])].flatMap(({ free, taken }) => [...free, ...taken]);
  return claims.some(({ lease }) => lease.outcome && !lease.isCurrent);
}
