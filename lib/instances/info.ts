import { NONE } from '../core/collections.js';
import type { ParsedDep } from '../core/dependencies.js';
import { nameOf, type Key } from '../core/keys.js';
import type { Bean } from '../registry/bean.js';
import { depsOf, prerequisitesOf } from '../registry/deps.js';
import { keysOf } from '../registry/registration.js';
import type { BeanInfo, DependencyInfo } from '../registry/types.js';
import { recordsOf } from './lists.js';
import { isSettled, READY } from './record.js';

function readinessOf(bean: Bean): BeanInfo['state'] {
  const records = recordsOf(bean);
  if (records.some(isSettled)) return 'ready';
  return records.some((record) => record.state <= READY) ? 'pending' : 'registered';
}

function dependency(key: Key, qualifier: unknown, kind: DependencyInfo['kind'], optional = false): DependencyInfo {
  return { key, name: nameOf(key), qualifier, kind, optional };
}

function declared(dep: ParsedDep, kind: DependencyInfo['kind']): DependencyInfo {
  return dependency(dep.key, dep.qualifier, kind, dep.optional || dep.optionalHandle);
}

function dependenciesOf(bean: Bean): DependencyInfo[] {
  const deps = depsOf(bean);
  const prerequisites = prerequisitesOf(bean);
  const met = new Set([...deps, ...prerequisites].flatMap((dep) => bean.container.targetsOf(dep)));
  // A hidden bean, or the unlisted maker of an interceptor, is not what its key finds.
  const seen = [...(bean.usage?.seen ?? NONE)].filter((it) => !met.has(it) && bean.container.shows(it));
  return [
    ...deps.flatMap((dep) => (dep.via === 'builtIn' ? [] : declared(dep, dep.via ?? (dep.all ? 'all' : 'direct')))),
    ...prerequisites.map((dep) => declared(dep, 'dependsOn')),
    ...seen.map(({ key, qualifier }) => dependency(key, qualifier, 'seen')),
  ];
}

/** The bean as users see it: one object for its whole life, whose `state` and `dependencies` stay current. */
export function infoOf(bean: Bean): BeanInfo {
  return (bean.info ??= createInfo(bean));
}

function createInfo(bean: Bean): BeanInfo {
  const exports = bean.registrar.within?.module.exports;
  return {
    key: bean.key,
    name: nameOf(bean.key),
    qualifier: bean.qualifier,
    scope: bean.scope,
    get state() {
      return readinessOf(bean);
    },
    index: bean.index,
    module: bean.registrar.module,
    get dependencies() {
      return dependenciesOf(bean);
    },
    ...(bean.options.multi && { multi: true }),
    ...(bean.options.primary && { primary: true }),
    ...(exports && !keysOf(bean).some((key) => exports.includes(key)) && { private: true }),
  };
}
