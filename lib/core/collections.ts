export const NONE: readonly never[] = [];

/** The value under `key`, which `create` makes if there is none. */
export function entryOf<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => NoInfer<V>,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

export function newMap<K, V>(): Map<K, V> {
  return new Map();
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Deletes a member of the group under `key`, and the group with its last member. */
export function deleteFrom<K, M>(
  groups: Map<K, { delete(member: M): boolean; readonly size: number }> | undefined,
  key: K,
  member: M,
): boolean {
  const group = groups?.get(key);
  if (!group?.delete(member)) return false;
  if (group.size === 0) groups!.delete(key);
  return true;
}
