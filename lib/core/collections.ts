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
