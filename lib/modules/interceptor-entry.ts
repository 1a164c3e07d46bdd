// Checks an interceptor as it is registered.
import { aFunction, checkHooks, isDeclaredClass, type Rules } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import { token } from '../core/keys.js';
import type { InterceptorEntry } from '../interception/chain.js';
import { Bean } from '../registry/bean.js';
import { Registration } from '../registry/registration.js';
import type { Interceptor, Resolver } from '../registry/types.js';
import { resolve } from '../resolution/resolve.js';
import type { Registrar } from './registrar.js';

const hookRules: Rules = {
  aroundConstruct: aFunction,
  aroundGet: aFunction,
  aroundDispose: aFunction,
  aroundDestroy: aFunction,
  aroundInvoke: aFunction,
};

function checkInterceptor(candidate: unknown, role: string): Interceptor {
  return checkHooks(candidate, hookRules, role, ', or (resolver) => such an object');
}

/** A function becomes an unlisted bean, which gives it a resolver and cycle checks. */
export function interceptorEntry(
  source: unknown,
  subject: string,
  registrar: Registrar,
  where?: InterceptorEntry['where'],
): InterceptorEntry {
  const role = `interceptor of ${subject}`;
  if (typeof source !== 'function' || isDeclaredClass(source))
    return { interceptor: checkInterceptor(source, role), where };
  const { container } = registrar;
  const keep = (resolver: Resolver): void => {
    entry.interceptor = checkInterceptor(source(resolver), role);
  };
  const registration = new Registration(token(role), 'application', 'resolver', keep);
  const maker = new Bean(registration, container, registrar, container.layers[0]!, -1);
  maker.chain = NONE;
  const entry: InterceptorEntry = { interceptor: undefined, where, maker, make: () => resolve(maker, undefined) };
  return entry;
}
