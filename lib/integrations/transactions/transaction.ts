import type { TransactionPhase } from '../../bus/types.js';
import { currentHolder, openTransactionContext, type EventHolder } from '../../container/transaction-context.js';
import type { ContextState } from '../../contexts/context-state.js';
import { ContextNotActiveError } from '../../core/bean-errors.js';
import { show } from '../../core/keys.js';
import { onFailure } from '../../core/promises.js';
import { destroyContext } from '../../lifecycle/end-context.js';
import type { ContainerState } from '../../registry/container-state.js';
import { RollbackError } from './errors.js';

/** Handlers that keep firing at each other would never let it commit. */
const MAX_ROUNDS = 100;

interface Held {
  readonly phase: TransactionPhase;
  readonly release: () => Promise<unknown>;
}

/** One run of a transaction's work: its client, its context, and the events that wait for its end. */
export class Transaction implements EventHolder {
  /** The nearest transaction around it, of any database. */
  readonly outer: Transaction | undefined;
  readonly #container: ContainerState;
  readonly #context: ContextState;
  readonly #client: object;
  #held: Held[] = [];
  #isOver = false;
  #joined = 0;
  #doom: RollbackError | undefined;

  constructor(
    container: ContainerState,
    /** What tells the transactions of one key from those of another. */
    readonly database: { readonly name: string; readonly registration: object },
    client: object,
  ) {
    this.#container = container;
    this.#client = client;
    this.outer = currentHolder(container) as Transaction | undefined;
    this.#context = openTransactionContext(container, this);
  }

  get client(): object {
    this.#checkActive();
    return this.#client;
  }

  #checkActive(): void {
    if (!this.#isOver && !this.#context.ended) return;
    throw new ContextNotActiveError(
      `This code has outlived its transaction of ${this.database.name}, or the context around that.`,
      "Await it before the transaction's work returns. For later work, subscribe during 'afterCommit', or begin a 'new' transaction.",
    );
  }

  hold(phase: TransactionPhase, release: () => Promise<unknown>): void {
    this.#checkActive();
    this.#held.push({ phase, release });
  }

  /** Runs the work and then the `beforeCommit` handlers. It rejects unless the transaction may commit. */
  async run<T>(work: () => T): Promise<Awaited<T>> {
    try {
      const result = await this.#container.currentContext.run(this.#context, async () => work());
      // No await may come between the last check and the end, or a call could join, or an event be held, unseen.
      for (let round = 0, due; (due = this.#dueBeforeCommit(round)).length > 0; round++)
        for (const { release } of due) await release();
      return result;
    } finally {
      this.#isOver = true;
    }
  }

  /** Runs a call as part of this transaction, which its failure dooms. */
  async join<T>(work: () => T): Promise<Awaited<T>> {
    this.#checkActive();
    this.#joined++;
    try {
      return await work();
    } catch (cause) {
      this.#doom ??= this.#rollback(
        `a call that had joined it failed: ${cause instanceof Error ? cause.message : show(cause)}`,
        "Let that failure through, or give the call propagation: 'new'.",
        { cause },
      );
      throw cause;
    } finally {
      this.#joined--;
    }
  }

  #rollback(why: string, fix: string, options?: { cause: unknown }): RollbackError {
    return new RollbackError(
      `The transaction of ${this.database.name} was rolled back, because ${why}`,
      fix,
      [],
      options,
    );
  }

  #checkWhole(): void {
    if (this.#doom) throw this.#doom;
    if (this.#joined > 0)
      throw this.#rollback(
        'a call that had joined it was still running.',
        'Await that call, or use fireWait for its event.',
      );
    if (this.#context.paused > 0 || this.#context.ended) {
      throw this.#rollback(
        'the context around it ended first.',
        'If a client hung up, give requestContext a waitForHandler.',
      );
    }
  }

  /** The next round of `beforeCommit` deliveries. It throws if the transaction can no longer commit. */
  #dueBeforeCommit(round: number): Held[] {
    this.#checkWhole();
    const due = this.#take('beforeCommit');
    if (due.length === 0 || round < MAX_ROUNDS) return due;
    throw this.#rollback(
      'its beforeCommit handlers keep firing events at each other.',
      'Give them a condition that ends the loop.',
    );
  }

  #take(...phases: TransactionPhase[]): Held[] {
    const due = this.#held.filter(({ phase }) => phases.includes(phase));
    this.#held = this.#held.filter(({ phase }) => !phases.includes(phase));
    return due;
  }

  /** Starts the deliveries that waited for the outcome, and ends the context. Failures go to `onError`. */
  async finish(committed: boolean): Promise<void> {
    const { report } = this.#container;
    this.#isOver = true;
    for (const { release } of this.#take(committed ? 'afterCommit' : 'afterRollback', 'afterCompletion'))
      void onFailure(release(), report);
    this.#held = [];
    await onFailure(destroyContext(this.#context), report);
  }
}
