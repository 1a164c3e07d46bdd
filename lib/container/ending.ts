// Chooses the instances that each dispose and destroy method ends. The ending itself is Teardown's.
import { chainOf, cool, usersOf } from '../beans/bean.js';
import { activeHome, cellsOf } from '../beans/cell.js';
import type { Bean, Cell } from '../beans/model.js';
import { Teardown } from '../beans/teardown.js';
import { aName, check, qualifierOf } from '../core/checks.js';
import { checkKey, type Key, type QualifierOptions } from '../core/keys.js';
import { makersOf } from './interception.js';
import type { Registry } from './registry.js';
import { keysOf } from './table.js';

/** An interceptor that no look-up has needed yet is made now, while the beans that it uses can still be. */
export function prepareInterceptors(beans: readonly Bean[]): void {
  for (const bean of beans) {
    try {
      if (bean.live > 0) chainOf(bean);
    } catch {
      // The teardown meets the same failure, and gathers it.
    }
  }
}

/** Has `teardown` destroy the beans, and in the same order of use dispose the cells of `others`. */
export function scheduleDestroy(teardown: Teardown, chosen: readonly Bean[], others: readonly Cell[] = []): Teardown {
  const beans = [...new Set([...chosen, ...chosen.flatMap((bean) => bean.products)])];
  prepareInterceptors(beans);
  const makers = beans.flatMap((bean) => makersOf(bean.interceptors));
  for (const bean of beans) {
    const registry = bean.site as Registry;
    bean.doomed = true;
    bean.ending++;
    cool(bean);
    registry.departing.add(bean);
    bean.lifetime?.end(registry.report);
    if (bean.live === 0) registry.remove(bean);
  }
  const forget = (): void => {
    for (const bean of beans) {
      (bean.site as Registry).departing.delete(bean);
      bean.owner.beans?.delete(bean);
      // Another bean's links may refer to this one until they are next used.
      if (bean.recipe === 'value') bean.source = undefined;
    }
  };
  return teardown.schedule(forget).end([...new Set([...[...beans, ...makers].flatMap(cellsOf), ...others])]);
}

export function destroyBeans(beans: readonly Bean[]): Promise<void> {
  return scheduleDestroy(new Teardown(false), beans).run();
}

/** The destroy methods leave an indestructible bean alone, but still wait for one that is already going. */
export function destroyUnlessKept(beans: readonly Bean[]): Promise<void> {
  return destroyBeans(beans.filter((bean) => bean.doomed || bean.traits.destroyable !== false));
}

function isDisposable({ scope, keeping }: Bean): boolean {
  return scope === 'application' || keeping === 'scoped';
}

/** Disposes the beans' instances. Of a scoped bean, that is the one in the current context. */
export function disposeBeans(registry: Registry, beans: readonly Bean[]): Promise<void> {
  const context = registry.ambient.current();
  const cells = beans.filter(isDisposable).flatMap((bean) => {
    if (bean.keeping === 'shared') return cellsOf(bean);
    const home = activeHome(bean.scope, context);
    return home?.cells().filter((cell) => cell.bean === bean) ?? [];
  });
  return new Teardown(false).end(cells).run();
}

/** The instances that have been made since `order` on any of the beans, directly or not, and that can be made again. */
export function madeOn(registry: Registry, beans: readonly Bean[], order: number): Cell[] {
  const users = usersOf(registry.treeBeans());
  const tainted = new Set(beans);
  for (const bean of tainted) for (const user of users.get(bean) ?? []) tainted.add(user);
  return [...tainted]
    .filter(isDisposable)
    .flatMap(cellsOf)
    .filter((cell) => cell.order > order);
}

export function disposeScope(registry: Registry, scope: string): Promise<void> {
  // Contexts are shared with children, so their instances there go too.
  const registries = scope === 'application' ? [registry] : registry.tree();
  const beans = registries.flatMap((each) => beansOfScope(each, scope)).filter(isDisposable);
  prepareInterceptors(beans);
  for (const bean of beans) bean.ending++;
  return new Teardown(false)
    .schedule(() => {
      for (const bean of beans) bean.ending--;
      registry.changed();
    })
    .end(beans.flatMap(cellsOf))
    .run();
}

export function beansOfScope(registry: Registry, scope: string): Bean[] {
  check(scope, aName, 'The name of a scope');
  return registry.ownBeans().filter((bean) => bean.scope === scope);
}

function departingOf(registry: Registry, key: Key): Bean[] {
  return [...registry.departing].filter((bean) => bean.doomed && keysOf(bean).includes(key));
}

/** The registry's own bean under a key and qualifier, or else any that is still on its way out. */
export function beansAt(registry: Registry, key: Key, options: QualifierOptions | undefined, call: string): Bean[] {
  checkKey(key, `The key of ${call}`);
  const qualifier = qualifierOf(options, call);
  const bean = registry.find(key, qualifier);
  if (bean?.site === registry) return [bean];
  return departingOf(registry, key).filter((each) => [each.qualifier].includes(qualifier));
}

export function beansOfType(registry: Registry, key: Key, call: string): Bean[] {
  checkKey(key, `The key of ${call}`);
  return [
    ...new Set([...registry.findAll(key).filter((bean) => bean.site === registry), ...departingOf(registry, key)]),
  ];
}
