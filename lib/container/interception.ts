// Which interceptors apply to a bean, and the making of those that are given as functions.
import { createBean, NONE, see, usersOf } from '../beans/bean.js';
import { running } from '../beans/cell.js';
import { creationFailure, pathFor } from '../beans/failures.js';
import { infoOf } from '../beans/info.js';
import { PENDING, READY, type Bean, type InterceptorEntry, type Owner, type Site } from '../beans/model.js';
import { resolve } from '../beans/resolve.js';
import type { BeanInfo, Interceptor, Resolver } from '../beans/types.js';
import { aFunction, answerOf, check, checkOptions, isDeclaredClass, type Rules } from '../core/checks.js';
import { InvalidArgumentError } from '../core/errors.js';
import { show, token } from '../core/keys.js';
import { isThenable } from '../core/promises.js';

/** What `interceptAll` was given. */
export interface CommonInterceptor extends InterceptorEntry {
  readonly where: ((bean: BeanInfo) => boolean) | undefined;
}

const hookRules: Rules = {
  aroundConstruct: aFunction,
  aroundGet: aFunction,
  aroundDispose: aFunction,
  aroundDestroy: aFunction,
  aroundInvoke: aFunction,
};

function checkInterceptor(candidate: unknown, role: string): Interceptor {
  if (typeof candidate !== 'object' || candidate === null || Array.isArray(candidate) || isThenable(candidate)) {
    throw new InvalidArgumentError(
      `The ${role} cannot be ${isThenable(candidate) ? 'a promise' : show(candidate)}.`,
      'Pass an object with methods such as aroundGet, or (resolver) => such an object. For a class, pass an instance.',
    );
  }
  // It may have any other members, but one that begins like a hook is most likely a misspelt one.
  const members = [candidate, Object.getPrototypeOf(candidate) ?? {}].flatMap(Object.getOwnPropertyNames);
  const hooks = members.filter((name) => name.startsWith('around'));
  checkOptions(Object.fromEntries(hooks.map((name) => [name, Reflect.get(candidate, name)])), hookRules, `The ${role}`);
  return candidate;
}

/** Checks an interceptor. A function becomes an unlisted bean, which gives it a resolver and cycle checks. */
export function entryFor(source: unknown, subject: string, site: Site, owner: Owner): InterceptorEntry {
  const role = `interceptor of ${subject}`;
  if (typeof source !== 'function' || isDeclaredClass(source)) {
    return { interceptor: checkInterceptor(source, role), maker: undefined };
  }
  const make = (resolver: Resolver): void => {
    entry.interceptor = checkInterceptor(source(resolver), role);
  };
  const maker = createBean(
    {
      key: token(role),
      qualifier: undefined,
      scope: 'application',
      recipe: 'resolver',
      source: make,
      deps: NONE,
      traits: {},
    },
    site,
    owner,
    -1,
  );
  maker.chain = NONE;
  const entry: InterceptorEntry = { interceptor: undefined, maker };
  return entry;
}

export function commonEntryFor(source: unknown, where: unknown, site: Site, owner: Owner): CommonInterceptor {
  if (where !== undefined) check(where, aFunction, 'The second argument of interceptAll');
  return Object.assign(entryFor(source, 'all beans', site, owner), { where: where as CommonInterceptor['where'] });
}

function applies({ where }: CommonInterceptor, bean: Bean): boolean {
  try {
    return !where || answerOf(where(infoOf(bean)), 'The where of interceptAll');
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}

/** The beans from which a common interceptor is made cannot pass through it until it is, pending ones included. */
function isBeingMade({ maker, interceptor }: CommonInterceptor): boolean {
  if (!maker) return false;
  if (maker.cell) return maker.cell.state < PENDING;
  const asker = running.current;
  return !interceptor && asker !== undefined && asker.state < READY && usersOf([maker]).has(asker.bean);
}

/** Works out the bean's chain, and keeps it on the bean if it is complete. */
export function assembleChain(
  bean: Bean,
  common: readonly CommonInterceptor[],
  commonOnly: boolean,
): readonly Interceptor[] {
  if (common.length + bean.interceptors.length === 0) return (bean.chain = NONE);
  const applying = common.filter((entry) => applies(entry, bean));
  const usable = applying.filter((entry) => !isBeingMade(entry));
  const chain = [...usable, ...(commonOnly ? NONE : bean.interceptors)].map((entry) => {
    if (entry.maker) {
      if (!entry.interceptor) resolve(entry.maker, undefined);
      see(bean, entry.maker);
      if (bean.live > 0) bean.late = true;
    }
    return entry.interceptor!;
  });
  if (chain.length === applying.length + bean.interceptors.length) bean.chain = chain;
  return chain;
}

export function makersOf(entries: readonly InterceptorEntry[]): Bean[] {
  return entries.flatMap(({ maker }) => maker ?? []);
}
