// Ends beans together with their registrations.
import { unique } from '../core/collections.js';
import { recordsOf } from '../instances/lists.js';
import type { InstanceRecord } from '../instances/record.js';
import { chainOf, makersOf } from '../interception/chain.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { usersOf } from '../registry/usage.js';
import { Teardown, type Release } from './teardown.js';

/** An interceptor that no look-up has needed yet is made now, while the beans that it uses can still be. */
export function prepareInterceptors(beans: readonly Bean[]): void {
  for (const bean of beans) {
    try {
      if (bean.instances.live > 0) chainOf(bean);
    } catch {
      // The teardown meets the same failure, and gathers it.
    }
  }
}

/** Has `teardown` destroy the beans, and in the same order of use dispose the records of `others`. */
export function scheduleDestroy(
  teardown: Teardown,
  chosen: readonly Bean[],
  others: readonly InstanceRecord[] = [],
): Teardown {
  const beans = unique([...chosen, ...chosen.flatMap((bean) => bean.members?.products ?? [])]);
  prepareInterceptors(beans);
  const makers = beans.flatMap((bean) => makersOf(bean.wrappers.interceptors));
  for (const bean of beans) {
    const { container } = bean;
    bean.destroyed = true;
    bean.instances.paused++;
    bean.value = bean.factory = undefined;
    container.departing.add(bean);
    bean.members?.cleanups.end(container.report);
    if (bean.instances.live === 0) container.remove(bean);
  }
  const forget = (): void => {
    for (const bean of beans) {
      bean.container.departing.delete(bean);
      bean.registrar.beans?.delete(bean);
      // Another bean's links may refer to this one until they are next used.
      if (bean.registration.form === 'value') bean.registration = bean.registration.withValue(undefined);
    }
  };
  return teardown.schedule(forget).end(unique([...[...beans, ...makers].flatMap(recordsOf), ...others]));
}

export function destroyBeans(beans: readonly Bean[], release?: Release): Promise<void> {
  return scheduleDestroy(new Teardown(false, release), beans).run();
}

export function isDisposable({ scope, lifetime }: Bean): boolean {
  return scope === 'application' || lifetime === 'scoped';
}

/** The instances that have been made since `order` on any of the beans, directly or not, and that can be made again. */
export function madeOn(container: ContainerState, beans: readonly Bean[], order: number): InstanceRecord[] {
  const users = usersOf(container.treeBeans());
  const tainted = new Set(beans);
  for (const bean of tainted) for (const user of users.get(bean) ?? []) tainted.add(user);
  return [...tainted]
    .filter(isDisposable)
    .flatMap(recordsOf)
    .filter((record) => record.order > order);
}
