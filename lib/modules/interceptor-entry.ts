// Checks an interceptor as it is registered.
import { aFunction, checkOptions, isDeclaredClass, type Rules } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import { InvalidArgumentError } from '../core/errors.js';
import { show, token } from '../core/keys.js';
import { isThenable } from '../core/promises.js';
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
