import { currentHolder } from '../../container/transaction-context.js';
import { ContextNotActiveError } from '../../core/bean-errors.js';
import { InvalidArgumentError, ReadyTimeoutError } from '../../core/errors.js';
import { isObject, nameOf, show, type Key } from '../../core/keys.js';
import { deferred, ignore, promised, within } from '../../core/promises.js';
import { captureAsyncContext } from '../../core/runtime.js';
import { LIFECYCLE_METHODS } from '../../instances/hooks.js';
import { BEHIND, standIn } from '../../interception/stand-in.js';
import type { ContainerState } from '../../registry/container-state.js';
import { Transaction } from './transaction.js';

/** Whether a call joins the current transaction, or begins its own. */
export type Propagation = 'required' | 'new' | 'mandatory';

type Begin = (source: object, work: (client: object) => Promise<unknown>) => unknown;

/** The database behind each stand-in. */
const databases = new WeakMap<object, Database>();

/** The transactions of one key. */
export class Database {
  /** Those that have begun, and whose events have not been released. */
  readonly #unfinished = new Set<Promise<unknown>>();

  constructor(
    readonly name: string,
    /** What all the instances of one registration share, so that one made after a `dispose` finds a running transaction. */
    readonly registration: object,
    private readonly container: ContainerState,
    private readonly source: object,
    private readonly begin: Begin,
    private readonly nestedTimeout: number,
  ) {}

  /** The `Database` behind what a key gave, if any. */
  static behind(bean: unknown): Database | undefined {
    // An interceptor may have put another stand-in in front of it.
    for (let each = bean; isObject(each); each = BEHIND in each && each[BEHIND])
      if (databases.has(each)) return databases.get(each);
    return undefined;
  }

  static of(bean: unknown, key: Key): Database {
    const database = Database.behind(bean);
    if (database) return database;
    throw new InvalidArgumentError(
      `${nameOf(key)} has no transactions.`,
      `Register it with registerTransactions. In a test, fake its source rather than ${nameOf(key)} itself, and decorate that too.`,
    );
  }

  /** What the key gives: the current transaction's client, or else the source. */
  standIn(): object {
    const { source } = this;
    const proxy = standIn(source, {
      target: () => this.#current()?.client ?? source,
      sample: () => source,
      // It must not be taken for a promise, nor ended in place of the source.
      hides: (name) => name === 'then' || LIFECYCLE_METHODS.includes(name),
    });
    databases.set(proxy, this);
    return proxy;
  }

  #current(): Transaction | undefined {
    let transaction = currentHolder(this.container) as Transaction | undefined;
    while (transaction && transaction.database.registration !== this.registration) transaction = transaction.outer;
    return transaction;
  }

  run<T>(work: () => T, propagation: Propagation = 'required'): Promise<Awaited<T>> {
    const current = this.#current();
    if (current && propagation !== 'new') return current.join(work);
    if (propagation === 'mandatory') {
      throw new ContextNotActiveError(
        `This call needs a transaction of ${this.name}, and none is active.`,
        'Call it from a transactional method, or within inTransaction.',
      );
    }
    const outcome = this.#runNew(work, current ? this.nestedTimeout : Infinity);
    const settled: Promise<unknown> = outcome.catch(ignore).then(() => this.#unfinished.delete(settled));
    this.#unfinished.add(settled);
    return outcome.then();
  }

  /** Resolves when no transaction is running. */
  async idle(): Promise<void> {
    while (this.#unfinished.size > 0) await Promise.all(this.#unfinished);
  }

  async #runNew<T>(work: () => T, patience: number): Promise<Awaited<T>> {
    // A pool calls back from whichever request has just given a connection up.
    const [caller, { currentContext }] = [captureAsyncContext(), this.container];
    const context = currentContext.get();
    const [begun, markBegun] = deferred();
    let attempt:
      { readonly transaction: Transaction; outcome?: { value: Awaited<T> } | { error: unknown } } | undefined;
    let isAbandoned = false;

    // A `begin` that retries calls this again, and each call is a transaction of its own.
    const runAttempt = async (client: object): Promise<unknown> => {
      markBegun();
      if (isAbandoned) throw this.#misuse('called its work after the caller had gone');
      if (!isObject(client)) throw this.#misuse(`passed ${show(client)} to its work`);
      await attempt?.transaction.finish(false);
      const own: typeof attempt = (attempt = { transaction: new Transaction(this.container, this, client) });
      try {
        return (own.outcome = { value: await own.transaction.run(work) }).value;
      } catch (error) {
        own.outcome = { error };
        throw error;
      }
    };

    let committed = false;
    try {
      const ending = promised(() =>
        this.begin(this.source, (client) =>
          caller.runInAsyncScope(() => currentContext.run(context, runAttempt, client), undefined),
        ),
      );
      await within(Promise.race([begun, ending]), patience, () => this.#starved());
      await ending;
      const outcome = attempt?.outcome;
      if (!outcome) throw this.#misuse('finished without awaiting its work');
      if ('error' in outcome) throw outcome.error;
      committed = true;
      return outcome.value;
    } finally {
      isAbandoned = true;
      await attempt?.transaction.finish(committed);
    }
  }

  #misuse(what: string): InvalidArgumentError {
    return new InvalidArgumentError(
      `The begin of ${this.name} ${what}.`,
      "It must begin a transaction, await work(client) with that transaction's client, and then commit, or roll back and rethrow.",
    );
  }

  #starved(): ReadyTimeoutError {
    return new ReadyTimeoutError(
      `A 'new' transaction of ${this.name} did not begin within ${this.nestedTimeout} ms, while its caller holds another.`,
      "Every connection may be held by a caller that waits like this one. Enlarge the pool, or do that work during 'afterCompletion'.",
    );
  }
}
