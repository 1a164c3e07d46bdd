// What `proxy(dep)` injects.
import type { ContextState } from '../contexts/context-state.js';
import type { ParsedDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isClass, isObject, label, nameOf, show } from '../core/keys.js';
import { ignore } from '../core/promises.js';
import { unproxiable } from '../instances/failures.js';
import { LIFECYCLE_METHODS } from '../instances/hooks.js';
import { pathFor } from '../instances/running.js';
import { standIn } from '../interception/stand-in.js';
import { resolve } from './resolve.js';
import { Shortcut } from './shortcut.js';
import { meet } from './supply.js';
import { reachFrom, type Viewpoint } from './viewpoint.js';

function kindOf(value: unknown): ParsedDep['kind'] {
  return typeof value === 'function' ? 'function' : Array.isArray(value) ? 'array' : undefined;
}

function wrongKind({ key, qualifier }: ParsedDep, value: unknown): InvalidArgumentError {
  const kind = kindOf(value);
  return new InvalidArgumentError(
    `${label(key, qualifier)} is ${kind === 'function' ? 'a function' : show(value)}, which its proxy was not told.`,
    `Inject proxy(${nameOf(key)}${kind ? `, { kind: '${kind}' }` : ''}).`,
  );
}

export function clientProxy(from: Viewpoint, dep: ParsedDep): object {
  const { key, qualifier, kind } = dep;
  const current = (context: ContextState | undefined): object => {
    const bean = meet(from.container, dep)[0]!;
    if (bean.lifetime === 'dependent') throw unproxiable(bean, pathFor(key));
    const value = resolve(bean, context);
    if (kind && kindOf(value) !== kind) throw wrongKind(dep, value);
    if (isObject(value)) return value;
    throw new InvalidArgumentError(
      `${label(key, qualifier)} is ${show(value)}, and only an object can be proxied.`,
      `Inject instance(${nameOf(key)}) instead.`,
    );
  };
  const shortcut = new Shortcut(from);
  const target = (): object => {
    const known = shortcut.peek();
    if (isObject(known) && (kind === undefined || kindOf(known) === kind)) return known;
    const value = reachFrom(from, current);
    shortcut.learn(dep);
    return value;
  };
  const ofItsKind = Object.create(isClass(key) ? (key.prototype as object) : Object.prototype) as object;
  // A bean that is known to be a function gets a stand-in that can be called, if only to say what is missing.
  const bean = from.container.find(key, qualifier);
  const isCallable =
    kind === 'function' || (kind === undefined && typeof bean?.instances.current?.value === 'function');
  return standIn(isCallable ? ignore : kind === 'array' ? [] : ofItsKind, {
    target,
    check(real, property) {
      // Anything else that is asked of a function or an array gives the right result without its kind.
      const needsKind =
        property === undefined ||
        ((property === 'toJSON' || property === Symbol.isConcatSpreadable) && Array.isArray(real));
      if (needsKind && kind === undefined) throw wrongKind(dep, real);
    },
    // It must not be taken for a promise, nor ended in place of the bean behind it.
    hides: (property) => property === 'then' || LIFECYCLE_METHODS.includes(property),
    sample() {
      try {
        return target();
      } catch {
        // `instanceof` and logging must work outside a context too. A real access throws the same error again.
        return ofItsKind;
      }
    },
  });
}
