import { isEager } from '../beans/bean.js';
import { latestOrder } from '../beans/initialise.js';
import type { Bean, Cell } from '../beans/model.js';
import { obtain } from '../beans/resolve.js';
import { Teardown } from '../beans/teardown.js';
import { destroyBeans, madeOn, scheduleDestroy } from './ending.js';
import type { Registry } from './registry.js';
import { keysOf } from './table.js';

/** Registrations that stand or fall together. Until it is committed, the beans that they replace are only set aside. */
export class Batch {
  readonly #registry: Registry;
  readonly #added: Bean[] = [];
  readonly #replaced = new Set<Bean>();
  readonly #began = latestOrder();

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  /** Runs `register`, makes the singletons and commits. If any of that throws, the registry is as it was. */
  static run(registry: Registry, register: (batch: Batch) => void): void {
    const batch = new Batch(registry);
    try {
      register(batch);
      batch.#start();
    } catch (error) {
      const teardown = scheduleDestroy(new Teardown(false), batch.#added, batch.tainted());
      batch.restore();
      teardown.run().catch(registry.report);
      throw error;
    }
    batch.commit();
  }

  add(bean: Bean, replaced: readonly Bean[]): void {
    for (const old of replaced) {
      this.#registry.remove(old);
      this.#registry.departing.add(old);
      this.#replaced.add(old);
    }
    this.#registry.add(bean);
    this.#added.push(bean);
  }

  /** Starts making the singletons and objects. */
  #start(): void {
    if (this.#registry.family.rehearsal) return;
    for (const bean of this.#added) {
      if (isEager(bean) && !bean.doomed && !this.#replaced.has(bean)) obtain(bean, undefined, undefined, true);
    }
  }

  /** Other beans' instances that hold one of its replacements, and so cannot stay if it fails. */
  tainted(): Cell[] {
    return this.#replaced.size === 0 ? [] : madeOn(this.#registry, this.#added, this.#began);
  }

  commit(): void {
    if (this.#replaced.size > 0) destroyBeans([...this.#replaced]).catch(this.#registry.report);
  }

  /** Puts the replaced beans back, once those that were added are doomed. */
  restore(): void {
    const registry = this.#registry;
    for (const old of [...this.#replaced].reverse()) {
      if (old.doomed) continue;
      const table = registry.tableOf(old);
      if (keysOf(old).some((key) => table.get(key, old.qualifier)?.doomed === false)) {
        // Someone else has taken its place meanwhile.
        destroyBeans([old]).catch(registry.report);
      } else {
        registry.departing.delete(old);
        registry.add(old);
      }
    }
  }
}
