import { Cleanups } from '../core/cleanups.js';
import { deleteFrom, entryOf, newMap, NONE, unique } from '../core/collections.js';
import type { Key } from '../core/keys.js';
import { hasQualifier, type Bean } from './bean.js';
import { keysOf, type Registration } from './registration.js';

/** The registrations of one layer, by key and qualifier. */
export class Layer {
  /** Those with the default qualifier, which take a single look-up. */
  readonly defaults = new Map<Key, Bean>();
  #qualified: Map<Key, Map<unknown, Bean>> | undefined;
  /** The `multi` and `primary` beans of each key, among which a look-up may have to choose. */
  choices: Map<Key, Set<Bean>> | undefined = undefined;
  /** It is being popped, and takes no new registrations. */
  closing = false;
  onPop: (() => unknown) | undefined = undefined;
  /** The modules that were loaded into it. */
  readonly cleanups = new Cleanups();

  constructor(
    /** False for a container's base layer. */
    readonly isPushed: boolean,
    readonly name?: string,
  ) {}

  /** The bean that has the key and qualifier to itself. */
  get(key: Key, qualifier: unknown): Bean | undefined {
    return qualifier === undefined ? this.defaults.get(key) : this.#qualified?.get(key)?.get(qualifier);
  }

  /** The beans that a registration under the key and qualifier would conflict with. */
  rivalsOf({ qualifier, options }: Registration, key: Key): readonly Bean[] {
    const single = this.get(key, qualifier);
    if (single) return [single];
    return options.multi || !this.choices?.has(key)
      ? NONE
      : [...this.choices.get(key)!].filter((bean) => hasQualifier(bean, qualifier));
  }

  allOf(key: Key): Bean[] {
    const unqualified = this.defaults.get(key);
    return unique([
      ...(unqualified ? [unqualified] : NONE),
      ...(this.#qualified?.get(key)?.values() ?? NONE),
      ...(this.choices?.get(key) ?? NONE),
    ]);
  }

  /** Each bean, at least once. */
  beans(): Bean[] {
    const groups = [this.defaults, ...(this.#qualified?.values() ?? NONE), ...(this.choices?.values() ?? NONE)];
    return groups.flatMap((beans) => [...beans.values()]);
  }

  add(bean: Bean): void {
    this.#set(bean.key, bean);
    if (bean.options.as) for (const key of bean.options.as) this.#set(key, bean);
  }

  /** False if the bean was not here. */
  delete(bean: Bean): boolean {
    return keysOf(bean).filter((key) => this.#unset(key, bean)).length > 0;
  }

  #set(key: Key, bean: Bean): void {
    const { qualifier, options } = bean.registration;
    // A rival that is still here is on its way out.
    if (options.multi || this.choices)
      for (const rival of this.rivalsOf(bean.registration, key)) this.#unset(key, rival);
    if (options.multi || options.primary)
      entryOf((this.choices ??= new Map<Key, Set<Bean>>()), key, () => new Set()).add(bean);
    if (options.multi) return;
    if (qualifier === undefined) this.defaults.set(key, bean);
    else entryOf((this.#qualified ??= new Map<Key, Map<unknown, Bean>>()), key, newMap).set(qualifier, bean);
  }

  #unset(key: Key, bean: Bean): boolean {
    const { qualifier } = bean;
    const wasChoice = deleteFrom(this.choices, key, bean);
    if (this.get(key, qualifier) !== bean) return wasChoice;
    return qualifier === undefined ? this.defaults.delete(key) : deleteFrom(this.#qualified, key, qualifier);
  }
}
