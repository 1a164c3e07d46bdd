import { acrossCopies } from '../core/copies.js';
import { readDep, type Dep, type Injected } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isKey, nameOf, type Key } from '../core/keys.js';
import { labelOf } from './bean.js';
import { running } from './cell.js';
import { CONSTRUCTING } from './model.js';
import { noteUse, resolve, supply } from './resolve.js';

/** A copy of beanbus, as the `inject` of another sees it. */
interface Injector {
  isConstructing(): boolean;
  inject(dep: Dep): unknown;
}

const injector: Injector = { isConstructing: () => running.current?.state === CONSTRUCTING, inject };
const injectors = acrossCopies<{ deref(): Injector | undefined }[]>('injectors', []);
// Weakly where the runtime can, so that a copy that a reload has replaced is collected.
injectors.push(typeof WeakRef === 'function' ? new WeakRef(injector) : { deref: () => injector });

/**
 * Resolves a dep from the container that is constructing right now. It works in a constructor, a field initialiser,
 * or a factory before its first `await`.
 */
export function inject<D extends Dep>(dep: D): Injected<D> {
  const cell = running.current;
  if (cell?.state !== CONSTRUCTING) return injectThroughOtherCopy(dep) as Injected<D>;
  const { bean, context } = cell;
  const target = bean.site.find(dep as Key, undefined);
  if (target === undefined) {
    const need = readDep(dep, () => `The dep of inject in ${labelOf(bean)}`);
    return supply(bean.site, need, context) as Injected<D>;
  }
  noteUse(target);
  return resolve(target, context) as Injected<D>;
}

function injectThroughOtherCopy(dep: Dep): unknown {
  const other = injectors.map((each) => each.deref()).find((each) => each !== injector && each?.isConstructing());
  if (other) return other.inject(dep);
  throw new InvalidArgumentError(
    `inject(${isKey(dep) ? nameOf(dep) : '...'}) was called while no bean was being constructed.`,
    "It works in the constructor or a field initialiser of a class that the container makes, and in a factory before its first await. Elsewhere use deps, or a factory's resolver.",
  );
}
