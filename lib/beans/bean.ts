import { isForward, readDep, type Need } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { ANY, label, type Key } from '../core/keys.js';
import type { Bean, Keeping, Layer, Owner, Recipe, Site, Traits } from './model.js';
import type { Interceptor } from './types.js';

export const NONE: readonly never[] = [];

/** What a registration says, once checked. */
export interface Definition {
  readonly key: Key;
  readonly qualifier: unknown;
  readonly scope: string;
  readonly recipe: Recipe;
  readonly source: unknown;
  readonly deps: readonly unknown[];
  readonly traits: Traits;
}

export function keepingOf(scope: string): Keeping {
  if (scope === 'application' || scope === 'singleton' || scope === 'object') return 'shared';
  return scope === 'dependent' ? 'dependent' : 'scoped';
}

/** Whether the instance is made at registration. */
export function isEager({ scope }: Bean): boolean {
  return scope === 'singleton' || scope === 'object';
}

export function createBean(definition: Definition, site: Site, owner: Owner, index: number, layer?: Layer): Bean {
  const { key, qualifier, scope, recipe, source, deps, traits } = definition;
  const bean: Bean = {
    warm: false,
    value: undefined,
    spare: undefined,
    plain: false,
    key,
    qualifier,
    scope,
    keeping: keepingOf(scope),
    recipe,
    source,
    traits,
    site,
    index,
    owner,
    layer,
    deps,
    needs: deps.length === 0 ? NONE : undefined,
    links: NONE,
    linkedAt: -1,
    seen: undefined,
    handles: undefined,
    late: false,
    decorators: NONE,
    interceptors: NONE,
    chain: undefined,
    info: undefined,
    cell: undefined,
    cells: undefined,
    live: 0,
    ending: 0,
    doomed: false,
    lifetime: undefined,
    products: NONE,
  };
  if (deps.length > 0) {
    const needs = readEarly(bean, deps, 'deps');
    if (!needs.includes(undefined)) bean.needs = needs as Need[];
  }
  if (traits.dependsOn) readEarly(bean, traits.dependsOn, 'dependsOn');
  return bean;
}

export function labelOf(bean: Bean): string {
  return label(bean.key, bean.qualifier);
}

type List = 'deps' | 'dependsOn';

function read(bean: Bean, dep: unknown, list: List, position: number): Need {
  const role = (): string => `${list}[${position}] of ${labelOf(bean)}`;
  const need = readDep(dep, role);
  if (need.via && list === 'dependsOn') {
    throw new InvalidArgumentError(`${role()} is resolved late, so it cannot be waited for.`, 'Name the bean itself.');
  }
  return need;
}

/** Checks what can be checked at registration. */
function readEarly(bean: Bean, deps: readonly unknown[], list: List): (Need | undefined)[] {
  return deps.map((dep, position) => (isForward(dep) ? undefined : read(bean, dep, list, position)));
}

export function needsOf(bean: Bean): readonly Need[] {
  return (bean.needs ??= bean.deps.map((dep, position) => read(bean, dep, 'deps', position)));
}

export function prerequisitesOf(bean: Bean): readonly Need[] {
  return bean.traits.dependsOn?.map((dep, position) => read(bean, dep, 'dependsOn', position)) ?? NONE;
}

/** The beans that would meet a need now. */
export function targetsOf(site: Site, { key, qualifier, all }: Need): Bean[] {
  if (all) return site.findAll(key);
  const bean = site.find(key, qualifier);
  return bean ? [bean] : [];
}

/** Finds the bean's deps again, after the registry has changed. */
export function link(bean: Bean): void {
  const { site, links: former } = bean;
  const needs = needsOf(bean);
  if (needs.length > 0) {
    bean.links = needs.map((need) => (need.all || need.via ? undefined : site.find(need.key, need.qualifier)));
    // Instances built on the former links may still be alive.
    for (let i = 0; i < former.length; i++) if (former[i] && former[i] !== bean.links[i]) see(bean, former[i]!);
  }
  bean.linkedAt = site.version;
}

/** Records that `bean` has used `other`. */
export function see(bean: Bean, other: Bean): void {
  const seen = (bean.seen ??= new Set());
  if (seen.has(other)) return;
  // Pruning whenever the size has doubled keeps destroyed beans from piling up, at constant cost.
  if ((seen.size & (seen.size - 1)) === 0) for (const each of seen) if (each.doomed) seen.delete(each);
  seen.add(other);
}

/** Records that `bean` holds a handle for the need, which it may use for the first time as it ends. */
export function noteHandle(bean: Bean, { key, qualifier, all }: Need): void {
  const handles = (bean.handles ??= new Map<Key, Set<unknown>>());
  handles.set(key, (handles.get(key) ?? new Set()).add(all ? ANY : qualifier));
}

/** Every bean that instances of `bean` hold, or can reach through a handle. */
function usedBy(bean: Bean): Bean[] {
  const { site, needs, handles } = bean;
  const late = (needs ?? NONE).flatMap((need) => (need.via ? targetsOf(site, need) : []));
  for (const [key, qualifiers] of handles ?? NONE) {
    late.push(...site.findAll(key).filter(({ qualifier }) => qualifiers.has(qualifier) || qualifiers.has(ANY)));
  }
  return [...bean.links.filter((each) => each !== undefined), ...(bean.seen ?? NONE), ...late];
}

/** For the beans and all that they use, directly or not: which of those use each. */
export function usersOf(beans: readonly Bean[], throughShared = true): Map<Bean, Bean[]> {
  const users = new Map<Bean, Bean[]>(beans.map((bean) => [bean, []]));
  for (const bean of users.keys()) {
    for (const used of usedBy(bean)) {
      if ((throughShared || used.keeping !== 'shared') && !users.get(used)?.push(bean)) users.set(used, [bean]);
    }
  }
  return users;
}

export function chainOf(bean: Bean): readonly Interceptor[] {
  return bean.chain ?? bean.site.chainFor(bean);
}

/** Takes the bean off the fast paths, until a look-up finds again that it may use them. */
export function cool(bean: Bean): void {
  bean.warm = bean.plain = false;
  bean.value = bean.spare = undefined;
}

/** Has the next look-up take in a change to the bean's value, decorators or interceptors. */
export function refresh(bean: Bean): void {
  bean.chain = undefined;
  cool(bean);
  bean.site.changed();
}
