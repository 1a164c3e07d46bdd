// Changes to beans that are already registered.
import { labelOf, refresh } from '../beans/bean.js';
import { cellsOf, createCell, extrasOf, isLive, UNMADE } from '../beans/cell.js';
import { claim } from '../beans/claims.js';
import { creationFailure, pathFor } from '../beans/failures.js';
import { dress } from '../beans/initialise.js';
import { decorate, isPromise, unwrap, wrap } from '../beans/lifecycle.js';
import { ENDED, READY, type Bean } from '../beans/model.js';
import { obtain } from '../beans/resolve.js';
import { endUnattended, releaseWhenFinished } from '../beans/teardown.js';
import { aFunction, anArray, arrayOf, check, qualifierOf } from '../core/checks.js';
import { outsideConstruction } from '../core/construction.js';
import { InvalidArgumentError } from '../core/errors.js';
import type { Key, QualifierOptions } from '../core/keys.js';
import { destroyBeans } from './ending.js';
import { commonEntryFor, entryFor, makersOf } from './interception.js';
import type { Registrar } from './registrar.js';
import type { Registry } from './registry.js';

function ownBean(registrar: Registrar, key: Key, options: QualifierOptions | undefined, call: string): Bean {
  const { registry } = registrar;
  registrar.checkOpen();
  const bean = registry.require(key, qualifierOf(options, call), call);
  if (bean.site === registry) return bean;
  throw new InvalidArgumentError(
    `${labelOf(bean)} belongs to a parent container, which a child cannot change.`,
    `Call ${call} on the parent, or hide the bean with a registration in the child.`,
  );
}

function attempt<T>(bean: Bean, work: () => T): T {
  try {
    return outsideConstruction(work);
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}

export function addDecorator(
  registrar: Registrar,
  key: Key,
  decorators: readonly ((instance: never) => unknown)[],
  options: QualifierOptions | undefined,
): void {
  const bean = ownBean(registrar, key, options, 'addDecorator');
  check(decorators, arrayOf(aFunction), 'The decorators of addDecorator');
  // Each gets an identity of its own, so that undoing removes this use of it and no other.
  const added = decorators.map((decorator) => (instance: unknown) => decorator(instance as never));
  const cells = cellsOf(bean).filter((cell) => isLive(cell) && cell.value !== UNMADE);
  const ready = cells.filter((cell) => cell.state === READY);
  // Every wrapper is made before any is put in place, so a decorator that throws changes nothing.
  const wrappers = attempt(bean, () =>
    ready.map(({ value, context }) =>
      bean.site.ambient.run(context, () => added.map((decorator) => (value = decorate(bean, decorator, value)))),
    ),
  );
  ready.forEach((cell, i) => wrappers[i]!.forEach((wrapper, n) => wrap(cell, wrapper, added[n])));
  for (const cell of cells) if (cell.state < READY) (extrasOf(cell).lateDecorators ??= []).push(...added);
  bean.decorators = [...bean.decorators, ...added];
  refresh(bean);
  registrar.onUnload(() => {
    bean.decorators = bean.decorators.filter((each) => !added.includes(each as never));
    for (const cell of cellsOf(bean).filter(isLive)) {
      unwrap(cell);
      if (cell.extras)
        cell.extras.lateDecorators &&= cell.extras.lateDecorators.filter((each) => !added.includes(each));
    }
    refresh(bean);
  });
}

export function addInterceptor(
  registrar: Registrar,
  key: Key,
  interceptors: readonly unknown[],
  options: QualifierOptions | undefined,
): void {
  const { registry } = registrar;
  const bean = ownBean(registrar, key, options, 'addInterceptor');
  check(interceptors, anArray, 'The interceptors of addInterceptor');
  const added = Array.from(interceptors, (each) => entryFor(each, labelOf(bean), registry, registrar));
  bean.interceptors = [...bean.interceptors, ...added];
  refresh(bean);
  registrar.onUnload(() => {
    bean.interceptors = bean.interceptors.filter((each) => !added.includes(each));
    refresh(bean);
    destroyBeans(makersOf(added)).catch(registry.report);
  });
}

export function interceptAll(registrar: Registrar, interceptor: unknown, where: unknown): void {
  const { registry } = registrar;
  registrar.checkOpen();
  const added = commonEntryFor(interceptor, where, registry, registrar);
  const use = (interceptors: Registry['commonInterceptors']): void => {
    registry.commonInterceptors = interceptors;
    registry.treeBeans().forEach(refresh);
  };
  use([...registry.commonInterceptors, added]);
  registrar.onUnload(() => {
    use(registry.commonInterceptors.filter((each) => each !== added));
    destroyBeans(makersOf([added])).catch(registry.report);
  });
}

export function refreshObject(registrar: Registrar, key: Key, value: unknown, options?: QualifierOptions): void {
  const bean = ownBean(registrar, key, options, 'refreshObject');
  if (bean.recipe !== 'value' || isPromise(value)) {
    throw new InvalidArgumentError(
      `refreshObject cannot give ${labelOf(bean)} (${bean.scope}) ${isPromise(value) ? 'a promise' : 'a value'}.`,
      "It takes a settled value, for a bean from registerObject. Otherwise register again with onConflict: 'replace'.",
    );
  }
  const former = bean.source;
  swapValue(bean, value);
  if (!registrar.batch) return;
  // Only a failed load takes a value back: its batch is never committed.
  registrar.lifetime.add(() => registrar.batch && !bean.doomed && bean.source === value && swapValue(bean, former));
}

function swapValue(bean: Bean, value: unknown): void {
  const { cell } = bean;
  if (cell?.state === READY && !isPromise(value)) {
    // It only carries the wrapping, so it counts as ended and holds no claim.
    const fresh = { ...createCell(bean, undefined, undefined, 0), state: ENDED };
    attempt(bean, () => bean.site.ambient.run(undefined, () => dress(fresh, value)));
    const { inner, wrappedBy, borrowed, lender } = fresh.extras ?? {};
    Object.assign(extrasOf(cell), { inner, wrappedBy, borrowed, lender, intercepted: undefined });
    cell.value = fresh.value;
    cell.managed = fresh.managed;
    for (const each of [cell.value, ...(inner ?? [])]) claim(cell, each);
    bean.source = value;
  } else {
    // One of the two values is not ready, so this one takes the whole way.
    if (cell?.state === READY) endUnattended(cell);
    else if (cell) releaseWhenFinished(cell);
    bean.source = value;
    obtain(bean, undefined, undefined, true);
  }
  refresh(bean);
}
