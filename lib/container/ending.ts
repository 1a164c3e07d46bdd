// Chooses the instances that each dispose and destroy method ends. The ending itself is Teardown's.
import { activeHome } from '../contexts/context-state.js';
import { aBoolean, aFunction, aName, check, checkOptions, oneQualifier, type Rules } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import { checkKey, isObject, type Key, type QualifierOptions } from '../core/keys.js';
import { notFound } from '../instances/failures.js';
import { recordsIn, recordsOf } from '../instances/lists.js';
import { destroyBeans, isDisposable, prepareInterceptors } from '../lifecycle/end-beans.js';
import { Teardown, type Release } from '../lifecycle/teardown.js';
import { hasQualifier, type Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { keysOf } from '../registry/registration.js';
import type { EndOptions, ResetOptions } from './types.js';

const endRules: Rules = {
  qualifier: oneQualifier,
  dispose: ['true, false or a function', (value) => aBoolean[1](value) || aFunction[1](value)],
};

function releaseOf(beans: readonly Bean[], { dispose }: EndOptions<never> = {}): Release | undefined {
  return typeof dispose === 'function'
    ? { beans, dispose: dispose as (instance: unknown) => unknown }
    : dispose === false
      ? false
      : undefined;
}

/** The teardown of `reset` or `resetLayer`. */
export function teardownFor(options: ResetOptions | undefined, call: string): Teardown {
  // Any other argument is what a listener or a test's hook is passed.
  const given = isObject(options) && 'dispose' in options ? options : undefined;
  checkOptions(given, { dispose: aBoolean }, call);
  return new Teardown(false, releaseOf(NONE, given));
}

/** The destroy methods leave an indestructible bean alone, but still wait for one that is already going. */
export function destroyUnlessKept(beans: readonly Bean[], options?: EndOptions<never>): Promise<void> {
  return destroyBeans(
    beans.filter((bean) => bean.destroyed || bean.options.destroyable !== false),
    releaseOf(beans, options),
  );
}

/** Disposes the beans' instances. Of a scoped bean, that is the one in the current context. */
export function disposeBeans(
  container: ContainerState,
  beans: readonly Bean[],
  options?: EndOptions<never>,
): Promise<void> {
  const context = container.currentContext.get();
  const records = beans.filter(isDisposable).flatMap((bean) => {
    if (bean.lifetime === 'shared') return recordsOf(bean);
    const home = activeHome(bean.scope, context);
    return home ? recordsIn(home).filter((record) => record.bean === bean) : [];
  });
  return new Teardown(false, releaseOf(beans, options)).end(records).run();
}

export function disposeScope(container: ContainerState, scope: string): Promise<void> {
  // Contexts are shared with children, so their instances there go too.
  const containers = scope === 'application' ? [container] : container.tree();
  const beans = containers.flatMap((each) => beansOfScope(each, scope)).filter(isDisposable);
  prepareInterceptors(beans);
  for (const bean of beans) bean.instances.paused++;
  return new Teardown(false)
    .schedule(() => {
      for (const bean of beans) bean.instances.paused--;
      container.root.changed();
    })
    .end(beans.flatMap(recordsOf))
    .run();
}

export function beansOfScope(container: ContainerState, scope: string): Bean[] {
  check(scope, aName, 'The name of a scope');
  return container.ownBeans().filter((bean) => bean.scope === scope);
}

function departingOf(container: ContainerState, key: Key): Bean[] {
  return [...container.departing].filter((bean) => bean.destroyed && keysOf(bean).includes(key));
}

/** The container's own bean under a key and qualifier, or else any that is still on its way out. */
export function beansAt(
  container: ContainerState,
  key: Key,
  options: QualifierOptions | undefined,
  call: string,
): Bean[] {
  checkKey(key, `The key of ${call}`);
  checkOptions(options, endRules, call);
  const qualifier = options?.qualifier;
  const bean = container.find(key, qualifier);
  if (!bean && container.matches(key, qualifier).some((each) => !each.destroyed))
    throw notFound(container, key, qualifier);
  if (bean?.container === container) return [bean];
  return departingOf(container, key).filter((each) => hasQualifier(each, qualifier));
}

export function beansOfType(container: ContainerState, key: Key, call: string): Bean[] {
  checkKey(key, `The key of ${call}`);
  return [
    ...new Set([
      ...container.findAll(key).filter((bean) => bean.container === container),
      ...departingOf(container, key),
    ]),
  ];
}
