import { onFailure } from '../core/promises.js';
import { latestOrder } from '../factories/construction.js';
import type { InstanceRecord } from '../instances/record.js';
import { destroyBeans, madeOn, scheduleDestroy } from '../lifecycle/end-beans.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { keysOf } from '../registry/registration.js';
import { obtain } from '../resolution/resolve.js';

/** Registrations that stand or fall together. Until it is committed, the beans that they replace are only set aside. */
export class Batch {
  readonly #container: ContainerState;
  readonly #added: Bean[] = [];
  readonly #replaced = new Set<Bean>();
  readonly #began = latestOrder();

  constructor(container: ContainerState) {
    this.#container = container;
  }

  /** Runs `register`, makes the singletons and commits. If any of that throws, the container is as it was. */
  static run(container: ContainerState, register: (batch: Batch) => void): void {
    const batch = new Batch(container);
    try {
      register(batch);
      batch.#start();
    } catch (error) {
      const teardown = scheduleDestroy(new Teardown(false), batch.#added, batch.tainted());
      batch.restore();
      void onFailure(teardown.run(), container.report);
      throw error;
    }
    batch.commit();
  }

  static addAlone(bean: Bean, replaced: readonly Bean[]): void {
    Batch.run(bean.container, (batch) => batch.add(bean, replaced));
  }

  add(bean: Bean, replaced: readonly Bean[]): void {
    for (const old of replaced) {
      this.#container.remove(old);
      this.#container.departing.add(old);
      this.#replaced.add(old);
    }
    this.#container.add(bean);
    this.#added.push(bean);
  }

  /** Starts making the singletons and objects. */
  #start(): void {
    if (this.#container.root.dryRun) return;
    for (const bean of this.#added) {
      if (bean.isEager && !bean.destroyed && !this.#replaced.has(bean)) obtain(bean, undefined);
    }
  }

  /** Other beans' instances that hold one of its replacements, and so cannot stay if it fails. */
  tainted(): InstanceRecord[] {
    return this.#replaced.size === 0 ? [] : madeOn(this.#container, this.#added, this.#began);
  }

  commit(): void {
    if (this.#replaced.size > 0) void onFailure(destroyBeans([...this.#replaced]), this.#container.report);
  }

  /** Puts the replaced beans back, once those that were added are being destroyed. */
  restore(): void {
    const container = this.#container;
    for (const old of [...this.#replaced].reverse()) {
      if (old.destroyed) continue;
      if (keysOf(old).some((key) => old.layer.rivalsOf(old.registration, key).some((rival) => !rival.destroyed))) {
        // Someone else has taken its place meanwhile.
        void onFailure(destroyBeans([old]), container.report);
      } else {
        container.departing.delete(old);
        container.add(old);
      }
    }
  }
}
