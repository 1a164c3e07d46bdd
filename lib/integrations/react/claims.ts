// A render may be thrown away without notice, so what it looks up stays in a pool until a commit takes it.
import { registryOf } from '../../container/container.js';
import { Lease } from '../../container/lease.js';
import { Alarm } from '../../core/alarm.js';
import type { Need } from '../../core/dependencies.js';
import { combine } from '../../core/errors.js';
import { Shutdown, type Container } from '../../index.js';
import { Held } from './held.js';

/** How long after its last render a look-up that no commit has taken counts as abandoned. */
const ABANDONED_AFTER = 5000;

/** The container, the parts of the dep, and the arguments. */
type Request = readonly unknown[];

export function requestFor(
  container: Container,
  { key, qualifier, all, optional, via }: Need,
  args: readonly unknown[] = [],
): Request {
  return [container, key, qualifier, all, optional, via, ...args];
}

/** One component's look-up. */
export class Claim extends Held {
  /** The hook that has committed it. */
  owner: object | undefined;
  /** A component of the present pass has it, so that a sibling gets another. */
  taken = false;
  #throws = 0;
  #expiry: Alarm | undefined;

  constructor(
    readonly lease: Lease,
    private readonly request: Request,
    private readonly pool: Pool,
  ) {
    super();
    void lease.settled?.then(() => this.touch());
  }

  suits(request: Request, hook: object): boolean {
    const same = request.length === this.request.length && request.every((part, i) => Object.is(part, this.request[i]));
    return same && (this.owner ?? hook) === hook && this.lease.isCurrent;
  }

  /** Counts its time afresh. A server commits nothing, so there it lasts until the container closes. */
  touch(): void {
    if (this.owner || !this.lease.outcome || typeof window === 'undefined') return;
    this.#expiry?.stop();
    this.#expiry = new Alarm(ABANDONED_AFTER, () => this.end(), false);
  }

  /** React renders once more before it shows an error boundary. Any render after that is a new attempt. */
  noteThrow(): void {
    if (++this.#throws === 2) setTimeout(() => this.end());
  }

  release(): Promise<void> {
    this.#expiry?.stop();
    this.pool.all.delete(this);
    this.pool.waited.delete(this);
    return this.lease.release();
  }

  protected begin(): void {
    this.#expiry?.stop();
    this.pool.waited.delete(this);
  }

  protected end(): void {
    this.release().catch((error) => this.pool.container.report(error));
  }
}

class Pool {
  readonly all = new Set<Claim>();
  /** Uncommitted claims that suspended a render. React keeps no state for it, so its retry finds them here. */
  readonly waited = new Set<Claim>();

  constructor(readonly container: Container) {}

  async releaseAll(): Promise<void> {
    const outcomes = await Promise.allSettled([...this.all].reverse().map((claim) => claim.release()));
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as unknown] : []));
    if (errors.length > 0) throw combine(errors, 'while ending the beans of components');
  }
}

const pools = new WeakMap<Container, Pool>();

function poolOf(container: Container): Pool {
  let pool = pools.get(container);
  if (!pool) {
    const made = (pool = new Pool(container));
    // The components' dependents end before the beans that they use. A reset ends the subscription instead.
    container.events
      .subscribe(Shutdown, () => made.releaseAll())
      .add(() => {
        pools.delete(container);
        made.releaseAll().catch((error) => container.report(error));
      });
    pools.set(container, pool);
  }
  return pool;
}

export function claimFor(container: Container, need: Need, args: readonly unknown[] | undefined, hook: object): Claim {
  const pool = poolOf(container);
  const request = requestFor(container, need, args);
  let claim = [...pool.waited].find(
    (each) => each.suits(request, hook) && !(each.taken && each.lease.outcome && 'value' in each.lease.outcome),
  );
  if (!claim) {
    pool.all.add((claim = new Claim(new Lease(registryOf(container), need, args), request, pool)));
    if (claim.lease.settled) pool.waited.add(claim);
  }
  claim.taken = true;
  queueMicrotask(() => (claim.taken = false));
  return claim;
}
