// Puts fakes in the place of real beans. The fakes are registered first, and each real bean then loses the keys that they have.
import type { Key } from '../../core/keys.js';
import { duplicate } from '../../instances/failures.js';
import { destroyBeans } from '../../lifecycle/end-beans.js';
import { interceptorEntry } from '../../modules/interceptor-entry.js';
import type { Module } from '../../modules/module.js';
import { hasQualifier, labelOf, type Bean } from '../../registry/bean.js';
import { keysOf, Registration } from '../../registry/registration.js';

/** A real bean, and the keys that fakes have taken from it. */
interface Original {
  readonly bean: Bean;
  readonly lost: readonly Key[];
}

function amend(bean: Bean, key: Key, changes: Registration['options']): void {
  const options = { ...bean.options, ...changes };
  bean.registration = Object.assign(Object.create(Registration.prototype), bean.registration, { key, options });
  bean.info = undefined;
}

function moveToEnd(bean: Bean): void {
  Object.assign(bean, { index: bean.container.root.registered++, info: undefined });
  bean.container.invalidate();
}

function makePrimary(fake: Bean): void {
  fake.container.remove(fake);
  amend(fake, fake.key, { primary: true });
  fake.container.add(fake);
}

/** The fakes of one container, and what each has been used for. */
export class Fakes {
  /** The modules of the app, which stay real though a module of fakes imports them. */
  readonly #real: ReadonlySet<Module>;
  #beans: Bean[] = [];
  #gathering = true;
  readonly #originals: Original[] = [];
  /** Those that have replaced nothing and have not been looked up, each with the way to stop watching it. */
  readonly #idle = new Map<Bean, () => void>();
  readonly #placed = new Set<Bean>();

  constructor(real: ReadonlySet<Module>) {
    this.#real = real;
  }

  /** The fakes that have replaced nothing, and have not been looked up. */
  get idle(): Bean[] {
    return [...this.#idle.keys()];
  }

  /** Each key and qualifier that a real bean has lost. */
  get replaced(): { key: Key; qualifier: unknown }[] {
    return this.#originals.flatMap(({ bean: { qualifier }, lost }) => lost.map((key) => ({ key, qualifier })));
  }

  includes(bean: Bean): boolean {
    return this.#beans.includes(bean);
  }

  /** Whether a new bean is to be registered. What the test registers itself, outside any module, always is. */
  admits(bean: Bean): boolean {
    const { within } = bean.registrar;
    if (!within) return true;
    if (!this.#gathering) return this.#admitsReal(bean);
    if (!this.#real.has(within.module)) {
      within.seesAll = true;
      this.#beans.push(bean);
    }
    return true;
  }

  /** From now on, what a module registers is real. */
  seal(): void {
    this.#gathering = false;
    // One fake may have given way to another.
    this.#beans = this.#beans.filter((bean) => !bean.destroyed && bean.layer.allOf(bean.key).includes(bean));
    for (const fake of this.#beans) this.#watch(fake);
  }

  #watch(fake: Bean): void {
    const aroundGet = (instance: unknown): unknown => (this.#idle.delete(fake), instance);
    const watcher = interceptorEntry({ aroundGet }, labelOf(fake), fake.registrar);
    const use = (interceptors: Bean['wrappers']['interceptors']): void => {
      fake.wrappers = { ...fake.wrappers, interceptors };
      fake.refresh();
    };
    use([...fake.wrappers.interceptors, watcher]);
    this.#idle.set(fake, () => use(fake.wrappers.interceptors.filter((each) => each !== watcher)));
  }

  /** A fake that was destroyed still counts, so that the real bean is never made by surprise. A reset ends that. */
  #fakesFor(key: Key, qualifier: unknown): Bean[] {
    return this.#beans.filter(
      (fake) => !fake.registrar.retired && hasQualifier(fake, qualifier) && keysOf(fake).includes(key),
    );
  }

  #admitsReal(bean: Bean): boolean {
    const keys = keysOf(bean);
    const lost = keys.filter((key) => this.#fakesFor(key, bean.qualifier).length > 0);
    if (lost.length === 0) return true;
    if (!this.#settleConflicts(bean, lost)) return false;
    this.#originals.push({ bean, lost });
    for (const key of lost) this.#takePlace(this.#fakesFor(key, bean.qualifier), bean);
    const [key, ...as] = keys.filter((each) => !lost.includes(each));
    if (!key) return false;
    amend(bean, key, { as });
    moveToEnd(bean);
    return true;
  }

  /** Real beans conflict over a faked key as they would with no fake. False if the new one gives way. */
  #settleConflicts(bean: Bean, lost: readonly Key[]): boolean {
    const policy = bean.options.onConflict ?? bean.container.settings.onConflict;
    const rivals = new Set<Bean>();
    for (const { bean: rival, lost: held } of this.#originals) {
      const key = held.find((each) => lost.includes(each));
      if (!key || rival.layer !== bean.layer || !hasQualifier(rival, bean.qualifier)) continue;
      if (rival.destroyed || rival.registrar.retired || (rival.options.multi && bean.options.multi)) continue;
      if (this.#fakesFor(key, bean.qualifier).every((fake) => fake.destroyed)) continue;
      if (policy === 'keep') return false;
      if (policy === 'throw' || rival.options.destroyable === false) throw duplicate(key, rival, policy !== 'throw');
      rivals.add(rival);
    }
    if (rivals.size > 0) destroyBeans([...rivals]).catch(bean.container.report);
    return true;
  }

  /** The fakes take the real bean's turn in lists and at the start, and a lone one its part as the primary. */
  #takePlace(fakes: readonly Bean[], real: Bean): void {
    for (const fake of fakes) {
      if (fake.destroyed) continue;
      this.#idle.get(fake)?.();
      this.#idle.delete(fake);
      if (!this.#placed.has(fake)) moveToEnd(fake);
      this.#placed.add(fake);
      if (real.options.primary && fakes.length === 1 && fake.options.primary === undefined) makePrimary(fake);
    }
  }
}
