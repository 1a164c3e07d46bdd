// Which beans meet a parameter, by the container's rules.
import { entryOf } from '../../core/collections.js';
import type { Key } from '../source/keys.js';
import type { Declared, Request } from '../source/reader.js';

export function keysOf({ keys, foreignKeys }: Declared): Key[] {
  return [...keys, ...foreignKeys];
}

export function isAssisted({ assistedArgs }: Declared): boolean {
  return assistedArgs.length > 0;
}

/** The beans of one environment, by their types. */
export class Candidates {
  readonly beans: readonly Declared[];
  readonly #byKey = new Map<Key | undefined, Declared[]>();
  readonly #matches = new Map<Key | undefined, Map<string, readonly Declared[]>>();

  constructor(beans: readonly Declared[]) {
    this.beans = beans;
    for (const bean of beans) for (const key of keysOf(bean)) entryOf(this.#byKey, key, () => []).push(bean);
  }

  of(key: Key | undefined): readonly Declared[] {
    return this.#byKey.get(key) ?? [];
  }

  /** For any but a list, more than one is an ambiguity. */
  matching(request: Request): readonly Declared[] {
    const known = entryOf(this.#matches, request.key, () => new Map<string, readonly Declared[]>());
    return entryOf(known, JSON.stringify([request.kind, request.qualifier]), () => this.#choose(request));
  }

  #choose({ kind, key, qualifier }: Request): readonly Declared[] {
    const all = this.of(key).filter((bean) => isAssisted(bean) === (kind === 'assisted'));
    if (kind === 'list') return all;
    const exact = all.filter((bean) => bean.qualifier === qualifier);
    const primaries = (exact.length > 0 || qualifier !== undefined ? exact : all).filter(({ primary }) => primary);
    return primaries.length > 0 ? primaries : exact;
  }
}
