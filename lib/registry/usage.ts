// Which beans a bean uses. That decides the order of their endings, and is what `describe` lists.
import { entryOf, NONE } from '../core/collections.js';
import { isForward, readDep, type ParsedDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { ANY, nameOf, type Key } from '../core/keys.js';
import { labelOf, type Bean, type BeanFactory } from './bean.js';
import { InjectionPoint } from './types.js';

export type Links = readonly (Bean | undefined)[];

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

type List = 'deps' | 'dependsOn';

function parse(bean: Bean, dep: unknown, list: List, position: number): ParsedDep {
  const role = (): string => `${list}[${position}] of ${labelOf(bean)}`;
  const parsed = readDep(dep, role);
  if (parsed.via && list === 'dependsOn') {
    throw new InvalidArgumentError(
      `${role()} is ${parsed.via === 'builtIn' ? 'built in' : 'resolved late'}, so it cannot be waited for.`,
      'Name the bean itself.',
    );
  }
  if (parsed.key === InjectionPoint) checkInjectionPoint(bean);
  return parsed;
}

export function checkInjectionPoint(bean: Bean): void {
  if (bean.lifetime === 'dependent') return;
  throw new InvalidArgumentError(
    `${labelOf(bean)} (${bean.scope}) is shared by its consumers, so it has no InjectionPoint.`,
    'Register it as a dependent, which is made for one consumer.',
    [nameOf(bean.key)],
  );
}

/** Checks the deps that can be read at registration. */
export function checkDeps(bean: Bean): void {
  const parseEarly = (deps: readonly unknown[], list: List): (ParsedDep | undefined)[] =>
    deps.map((dep, position) => (isForward(dep) ? undefined : parse(bean, dep, list, position)));
  const deps = parseEarly(bean.registration.deps, 'deps');
  if (!deps.includes(undefined)) usageOf(bean).deps = deps as ParsedDep[];
  parseEarly(bean.options.dependsOn ?? NONE, 'dependsOn');
}

export function depsOf(bean: Bean): readonly ParsedDep[] {
  const { deps } = bean.registration;
  return deps.length === 0 ? NONE : (usageOf(bean).deps ??= deps.map((dep, i) => parse(bean, dep, 'deps', i)));
}

export function prerequisitesOf(bean: Bean): readonly ParsedDep[] {
  return bean.options.dependsOn?.map((dep, position) => parse(bean, dep, 'dependsOn', position)) ?? NONE;
}

/** Finds the beans that meet the bean's deps, and gives them to its factory until the registrations change. */
export function link(bean: Bean, factory: BeanFactory): Links {
  const { container } = bean;
  const deps = depsOf(bean);
  if (deps.length === 0) return (factory.links = NONE);
  const usage = usageOf(bean);
  const links = deps.map((dep) => (dep.all || dep.via ? undefined : container.find(dep.key, dep.qualifier)));
  // Instances built on the former links may still be alive.
  usage.links.forEach((former, i) => former && former !== links[i] && see(bean, former));
  container.linked.add(bean);
  return (factory.links = usage.links = links);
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
