import { Cleanups } from '../core/cleanups.js';
import { entryOf, newMap } from '../core/collections.js';
import type { Key } from '../core/keys.js';
import type { Bean } from './bean.js';
import { keysOf } from './registration.js';

/** The registrations of one layer, by key and qualifier. */
export class Layer {
  /** Those with the default qualifier, which take a single look-up. */
  readonly defaults = new Map<Key, Bean>();
  #qualified: Map<Key, Map<unknown, Bean>> | undefined;
  /** It is being popped, and takes no new registrations. */
  closing = false;
  /** The modules that were loaded into it. */
  readonly cleanups = new Cleanups();

  constructor(
    /** False for a container's base layer. */
    readonly isPushed: boolean,
    readonly name?: string,
  ) {}

  get(key: Key, qualifier: unknown): Bean | undefined {
    return qualifier === undefined ? this.defaults.get(key) : this.#qualified?.get(key)?.get(qualifier);
  }

  allOf(key: Key): Bean[] {
    const unqualified = this.defaults.get(key);
    return [...(unqualified ? [unqualified] : []), ...(this.#qualified?.get(key)?.values() ?? [])];
  }

  /** Each bean, once for each of its keys. */
  beans(): Bean[] {
    return [
      ...this.defaults.values(),
      ...[...(this.#qualified?.values() ?? [])].flatMap((beans) => [...beans.values()]),
    ];
  }

  add(bean: Bean): void {
    this.#set(bean.key, bean);
    if (bean.options.as) for (const key of bean.options.as) this.#set(key, bean);
  }

  /** False if the bean was not here. */
  delete(bean: Bean): boolean {
    const { qualifier } = bean;
    const held = keysOf(bean).filter((key) => this.get(key, qualifier) === bean);
    for (const key of held) {
      if (qualifier === undefined) {
        this.defaults.delete(key);
      } else {
        const beans = this.#qualified!.get(key);
        if (beans?.delete(qualifier) && beans.size === 0) this.#qualified!.delete(key);
      }
    }
    return held.length > 0;
  }

  #set(key: Key, bean: Bean): void {
    if (bean.qualifier === undefined) {
      this.defaults.set(key, bean);
    } else {
      entryOf((this.#qualified ??= new Map<Key, Map<unknown, Bean>>()), key, newMap).set(bean.qualifier, bean);
    }
  }
}
