import type { Need } from '../core/dependencies.js';
import { nameOf, type Key } from '../core/keys.js';
import { needsOf, NONE, prerequisitesOf, targetsOf } from './bean.js';
import { cellsOf, isSettled } from './cell.js';
import { READY, type Bean } from './model.js';
import type { BeanInfo, DependencyInfo } from './types.js';

function stateOf(bean: Bean): BeanInfo['state'] {
  const cells = cellsOf(bean);
  if (cells.some(isSettled)) return 'ready';
  return cells.some((cell) => cell.state <= READY) ? 'pending' : 'registered';
}

function dependency(key: Key, qualifier: unknown, kind: DependencyInfo['kind'], optional = false): DependencyInfo {
  return { key, name: nameOf(key), qualifier, kind, optional };
}

function declared(need: Need, kind: DependencyInfo['kind']): DependencyInfo {
  return dependency(need.key, need.qualifier, kind, need.optional || need.optionalHandle);
}

function dependenciesOf(bean: Bean): DependencyInfo[] {
  const needs = needsOf(bean);
  const prerequisites = prerequisitesOf(bean);
  const met = new Set([...needs, ...prerequisites].flatMap((need) => targetsOf(bean.site, need)));
  // A hidden bean, or the unlisted maker of an interceptor, is not what its key finds.
  const seen = [...(bean.seen ?? NONE)].filter((it) => !met.has(it) && bean.site.find(it.key, it.qualifier) === it);
  return [
    ...needs.map((need) => declared(need, need.via ?? (need.all ? 'all' : 'direct'))),
    ...prerequisites.map((need) => declared(need, 'dependsOn')),
    ...seen.map(({ key, qualifier }) => dependency(key, qualifier, 'seen')),
  ];
}

/** The bean as users see it: one object for its whole life, whose `state` and `dependencies` stay current. */
export function infoOf(bean: Bean): BeanInfo {
  return (bean.info ??= createInfo(bean));
}

function createInfo(bean: Bean): BeanInfo {
  return {
    key: bean.key,
    name: nameOf(bean.key),
    qualifier: bean.qualifier,
    scope: bean.scope,
    get state() {
      return stateOf(bean);
    },
    index: bean.index,
    module: bean.owner.module,
    get dependencies() {
      return dependenciesOf(bean);
    },
  };
}
