// Which interceptors apply to a bean.
import { answerOf } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import { onBehalfOf } from '../instances/failures.js';
import { infoOf } from '../instances/info.js';
import { PENDING, READY } from '../instances/record.js';
import { running } from '../instances/running.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import type { BeanInfo, Interceptor } from '../registry/types.js';
import { see, usageOf, usersOf } from '../registry/usage.js';

/** An interceptor of one bean, or of `interceptAll`. */
export interface InterceptorEntry {
  interceptor: Interceptor | undefined;
  readonly where: ((bean: BeanInfo) => boolean) | undefined;
  /** For one that was given as a function: the unlisted bean that calls it, and the look-up that sets `interceptor`. */
  readonly maker?: Bean;
  readonly make?: () => unknown;
}

function commonEntries({ parent, commonInterceptors }: ContainerState): readonly InterceptorEntry[] {
  return parent ? [...commonEntries(parent), ...commonInterceptors] : commonInterceptors;
}

function applies({ where }: InterceptorEntry, bean: Bean): boolean {
  return !where || onBehalfOf(bean, () => answerOf(where(infoOf(bean)), 'The where of interceptAll'));
}

/** The beans from which a common interceptor is made cannot pass through it until it is, pending ones included. */
function isBeingMade({ maker, interceptor }: InterceptorEntry): boolean {
  if (!maker) return false;
  if (maker.instances.current) return maker.instances.current.state < PENDING;
  const asker = running.current;
  return !interceptor && asker !== undefined && asker.state < READY && usersOf([maker]).has(asker.bean);
}

/** The bean's interceptors, made if need be. With `commonOnly` it makes none of the bean's own, and leaves them out. */
export function chainOf(bean: Bean, commonOnly = false): readonly Interceptor[] {
  if (bean.chain !== undefined) return bean.chain;
  const common = commonEntries(bean.container);
  return common.length + bean.wrappers.interceptors.length === 0
    ? (bean.chain = NONE)
    : assemble(bean, common, commonOnly);
}

/** Keeps the chain on the bean only if it is complete. */
function assemble(bean: Bean, common: readonly InterceptorEntry[], commonOnly: boolean): readonly Interceptor[] {
  const applying = common.filter((entry) => applies(entry, bean));
  const usable = applying.filter((entry) => !isBeingMade(entry));
  const chain = [...usable, ...(commonOnly ? NONE : bean.wrappers.interceptors)].map((entry) => {
    if (entry.maker) {
      if (!entry.interceptor) entry.make!();
      see(bean, entry.maker);
      if (bean.instances.live > 0) usageOf(bean).late = true;
    }
    return entry.interceptor!;
  });
  if (chain.length === applying.length + bean.wrappers.interceptors.length)
    bean.chain = chain.length > 0 ? chain : NONE;
  return chain;
}

export function makersOf(entries: readonly InterceptorEntry[]): Bean[] {
  return entries.flatMap(({ maker }) => maker ?? []);
}
