import type { ContextState } from '../contexts/context-state.js';
import { acrossCopies } from '../core/copies.js';
import { readDep, type Dep, type Injected, type ParsedDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isKey, nameOf, type Key } from '../core/keys.js';
import { CONSTRUCTING } from '../instances/record.js';
import { currentRecord, running } from '../instances/running.js';
import { labelOf, type Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { findUsed } from '../registry/usage.js';
import { builtInFor } from './built-ins.js';
import { handleFor } from './handles.js';
import { resolveIn } from './resolve.js';
import { supply } from './supply.js';

/** A copy of beanbus, as the `inject` of another sees it. */
interface Injector {
  isConstructing(): boolean;
  inject(dep: Dep): unknown;
}

function isConstructing(): boolean {
  return running.current !== undefined && running.current.state <= CONSTRUCTING;
}

const injector: Injector = { isConstructing, inject };
const injectors = acrossCopies<{ deref(): Injector | undefined }[]>('injectors', []);
// Weakly where the runtime can, so that a copy that a reload has replaced is collected.
injectors.push(typeof WeakRef === 'function' ? new WeakRef(injector) : { deref: () => injector });

/**
 * Resolves a dep from the container that is constructing right now. It works in a constructor, a field initialiser,
 * or a factory before its first `await`.
 */
export function inject<D extends Dep>(dep: D): Injected<D> {
  if (!isConstructing()) return injectThroughOtherCopy(dep) as Injected<D>;
  const { bean, context } = running.current!;
  const target = findUsed(bean, dep as Key);
  if (target === undefined) return injectParsed(bean, dep, context) as Injected<D>;
  return resolveIn(target, context) as Injected<D>;
}

function injectParsed(bean: Bean, dep: Dep, context: ContextState | undefined): unknown {
  const { container } = bean;
  const parsed = readDep(dep, () => `The dep of inject in ${labelOf(bean)}`);
  return container.currentContext.run(context, () => injectDep(container, parsed, context));
}

/** What a dep injects into the running construction, which for a late one is a handle. */
export function injectDep(container: ContainerState, dep: ParsedDep, context: ContextState | undefined): unknown {
  if (dep.via === 'builtIn') return builtInFor(dep.key, currentRecord());
  return dep.via ? handleFor(container, dep, currentRecord()!) : supply(container, dep, context);
}

function injectThroughOtherCopy(dep: Dep): unknown {
  const other = injectors.map((each) => each.deref()).find((each) => each !== injector && each?.isConstructing());
  if (other) return other.inject(dep);
  throw new InvalidArgumentError(
    `inject(${isKey(dep) ? nameOf(dep) : '...'}) was called while no bean was being constructed.`,
    "It works in the constructor or a field initialiser of a class that the container makes, and in a factory before its first await. Elsewhere use deps, or a factory's resolver.",
  );
}
