// Which beans a bean uses. That decides the order of their endings, and is what `describe` lists.
import { entryOf, NONE } from '../core/collections.js';
import type { ParsedDep } from '../core/dependencies.js';
import { ANY, type Key } from '../core/keys.js';
import type { Bean } from './bean.js';
import type { Links } from './deps.js';

/** What a bean uses. One that uses nothing has no such record. */
export interface Usage {
  /** Its declared deps. Unset until a `forward` among them has been needed. */
  deps: readonly ParsedDep[] | undefined;
  /** The beans that met those when it was last made. */
  links: Links;
  /** The other beans that it has used. */
  seen: Set<Bean> | undefined;
  /** The first few of those, by the key that found them, for as long as the container's version is `foundAt`. */
  found: { readonly key: Key; readonly bean: Bean }[] | undefined;
  foundAt: number;
  /** The qualifiers of each key that it holds a handle for, other than through `deps`. `ANY` stands for `all`. */
  handles: Map<Key, Set<unknown>> | undefined;
  /** It, or a dependent that it holds, may use a bean younger than itself, so age alone cannot order their ending. */
  late: boolean;
}

export function usageOf(bean: Bean): Usage {
  return (bean.usage ??= {
    deps: undefined,
    links: NONE,
    seen: undefined,
    found: undefined,
    foundAt: -1,
    handles: undefined,
    late: false,
  });
}

/** Records that `bean` has used `other`. */
export function see(bean: Bean, other: Bean): void {
  const seen = (usageOf(bean).seen ??= new Set());
  if (seen.has(other)) return;
  // Pruning whenever the size has doubled keeps destroyed beans from piling up, at constant cost.
  if ((seen.size & (seen.size - 1)) === 0) for (const each of seen) if (each.destroyed) seen.delete(each);
  seen.add(other);
}

/** So few that searching them is quicker than the container's Map and then `seen`. */
const MOST_FOUND = 8;

/** The bean that `user` finds under `key` as it is being made, which it is recorded to have used. */
export function findUsed(user: Bean, key: Key): Bean | undefined {
  const { usage } = user;
  if (usage?.foundAt === user.container.version) {
    const found = usage.found!;
    for (let i = 0; i < found.length; i++) if (found[i]!.key === key) return found[i]!.bean;
  }
  return findAndRemember(user, key);
}

function findAndRemember(user: Bean, key: Key): Bean | undefined {
  const { container } = user;
  const bean = container.find(key, undefined);
  if (bean === undefined) return undefined;
  see(user, bean);
  const usage = usageOf(user);
  if (usage.foundAt !== container.version) [usage.found, usage.foundAt] = [[], container.version];
  if (usage.found!.length < MOST_FOUND) usage.found!.push({ key, bean });
  return bean;
}

/** Records that `bean` holds a handle for the dep, which it may use for the first time as it ends. */
export function noteHandle(bean: Bean, { key, qualifier, all }: ParsedDep): void {
  entryOf((usageOf(bean).handles ??= new Map<Key, Set<unknown>>()), key, () => new Set()).add(all ? ANY : qualifier);
}

/** Every bean that instances of `bean` hold, or can reach through a handle. */
function usedBy({ container, usage }: Bean): Bean[] {
  if (!usage) return [];
  const late = (usage.deps ?? NONE).flatMap((dep) => (dep.via ? container.targetsOf(dep) : []));
  for (const [key, qualifiers] of usage.handles ?? NONE) {
    late.push(
      ...container
        .findAll(key)
        .filter(({ qualifier, options }) => qualifiers.has(qualifier) || qualifiers.has(ANY) || options.primary),
    );
  }
  return [...usage.links.filter((each) => each !== undefined), ...(usage.seen ?? NONE), ...late];
}

/** For the beans and all that they use, directly or not: which of those use each. */
export function usersOf(beans: readonly Bean[], throughShared = true): Map<Bean, Bean[]> {
  const users = new Map<Bean, Bean[]>(beans.map((bean) => [bean, []]));
  for (const bean of users.keys()) {
    for (const used of usedBy(bean))
      if (throughShared || used.lifetime !== 'shared') entryOf(users, used, () => []).push(bean);
  }
  return users;
}
