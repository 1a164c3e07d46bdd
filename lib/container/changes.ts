// Changes to beans that are already registered.
import { aFunction, anArray, arrayOf, check } from '../core/checks.js';
import { NONE } from '../core/collections.js';
import { outsideConstruction } from '../core/construction.js';
import { InvalidArgumentError } from '../core/errors.js';
import type { Key, QualifierOptions } from '../core/keys.js';
import { onFailure } from '../core/promises.js';
import { adopt } from '../factories/construction.js';
import { claim } from '../instances/claims.js';
import { onBehalfOf } from '../instances/failures.js';
import { isPromise } from '../instances/hooks.js';
import { recordsOf } from '../instances/lists.js';
import { ENDED, InstanceRecord, isLive, READY, UNMADE } from '../instances/record.js';
import { makersOf, type InterceptorEntry } from '../interception/chain.js';
import { applyAroundConstruct, applyDecorators, decorate, unwrap, wrap, wrappingOf } from '../interception/wrapping.js';
import { destroyBeans } from '../lifecycle/end-beans.js';
import { endUnattended, releaseWhenFinished } from '../lifecycle/teardown.js';
import { interceptorEntry } from '../modules/interceptor-entry.js';
import type { Registrar } from '../modules/registrar.js';
import { labelOf, type Bean, type Wrappers } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { requireBean } from '../resolution/require-bean.js';
import { obtain } from '../resolution/resolve.js';

function ownBean(registrar: Registrar, key: Key, options: QualifierOptions | undefined, call: string): Bean {
  const { container } = registrar;
  registrar.checkOpen();
  const bean = requireBean(container, key, options, call);
  if (bean.container === container) return bean;
  throw new InvalidArgumentError(
    `${labelOf(bean)} belongs to a parent container, which a child cannot change.`,
    `Call ${call} on the parent, or hide the bean with a registration in the child.`,
  );
}

function attempt<T>(bean: Bean, work: () => T): T {
  return onBehalfOf(bean, () => outsideConstruction(work));
}

/** Adds to one of the bean's lists of wrappers, until the registrar's module unloads and `undone` runs. */
function addWrappers(
  registrar: Registrar,
  bean: Bean,
  list: keyof Wrappers,
  added: readonly unknown[],
  undone: () => void,
): void {
  const use = (entries: readonly unknown[]): void => {
    bean.wrappers = { ...bean.wrappers, [list]: entries };
    bean.refresh();
  };
  use([...bean.wrappers[list], ...added]);
  registrar.onUnload(() => {
    use(bean.wrappers[list].filter((each) => !added.includes(each)));
    undone();
  });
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
  const records = recordsOf(bean).filter((record) => isLive(record) && record.value !== UNMADE);
  const ready = records.filter((record) => record.state === READY);
  // Every wrapper is made before any is put in place, so a decorator that throws changes nothing.
  const wrappers = attempt(bean, () =>
    ready.map(({ value, context }) =>
      bean.container.currentContext.run(context, () =>
        added.map((decorator) => (value = decorate(bean, decorator, value))),
      ),
    ),
  );
  ready.forEach((record, i) => wrappers[i]!.forEach((wrapper, n) => wrap(record, wrapper, added[n])));
  for (const record of records)
    if (record.state < READY) wrappingOf(record).addedSince = [...wrappingOf(record).addedSince, ...added];
  addWrappers(registrar, bean, 'decorators', added, () => recordsOf(bean).filter(isLive).forEach(unwrap));
}

export function addInterceptor(
  registrar: Registrar,
  key: Key,
  interceptors: readonly unknown[],
  options: QualifierOptions | undefined,
): void {
  const { container } = registrar;
  const bean = ownBean(registrar, key, options, 'addInterceptor');
  check(interceptors, anArray, 'The interceptors of addInterceptor');
  const added = Array.from(interceptors, (each) => interceptorEntry(each, labelOf(bean), registrar));
  const endMakers = (): void => void onFailure(destroyBeans(makersOf(added)), container.report);
  addWrappers(registrar, bean, 'interceptors', added, endMakers);
}

export function interceptAll(registrar: Registrar, interceptor: unknown, where: InterceptorEntry['where']): void {
  const { container } = registrar;
  registrar.checkOpen();
  if (where !== undefined) check(where, aFunction, 'The second argument of interceptAll');
  const added = interceptorEntry(interceptor, 'all beans', registrar, where);
  const use = (interceptors: ContainerState['commonInterceptors']): void => {
    container.commonInterceptors = interceptors;
    container.treeBeans().forEach((bean) => bean.refresh());
  };
  use([...container.commonInterceptors, added]);
  registrar.onUnload(() => {
    use(container.commonInterceptors.filter((each) => each !== added));
    void onFailure(destroyBeans(makersOf([added])), container.report);
  });
}

export function refreshObject(registrar: Registrar, key: Key, value: unknown, options?: QualifierOptions): void {
  const bean = ownBean(registrar, key, options, 'refreshObject');
  if (bean.registration.form !== 'value' || isPromise(value)) {
    throw new InvalidArgumentError(
      `refreshObject cannot give ${labelOf(bean)} (${bean.scope}) ${isPromise(value) ? 'a promise' : 'a value'}.`,
      "It takes a settled value, for a bean from registerObject. Otherwise register again with onConflict: 'replace'.",
    );
  }
  const former = bean.registration.source;
  swapValue(bean, value);
  if (!registrar.batch) return;
  // Only a failed load takes a value back: its batch is never committed.
  registrar.cleanups.add(
    () => registrar.batch && !bean.destroyed && bean.registration.source === value && swapValue(bean, former),
  );
}

function swapValue(bean: Bean, source: unknown): void {
  const record = bean.instances.current;
  const isAtOnce = record?.state === READY && !isPromise(source);
  if (isAtOnce) rewrap(record, source);
  // Otherwise one of the two values is not ready, so the new one takes the whole way.
  else if (record?.state === READY) endUnattended(record);
  else if (record) releaseWhenFinished(record);
  bean.registration = bean.registration.withValue(source);
  bean.refresh();
  if (!isAtOnce) obtain(bean, undefined);
}

/** Gives a ready record another value. If a wrapper fails, the record is as it was. */
function rewrap(record: InstanceRecord, source: unknown): void {
  const { bean } = record;
  // It only carries the wrapping, so it counts as ended and holds no claim.
  const fresh = Object.assign(new InstanceRecord(bean), { state: ENDED });
  attempt(bean, () =>
    bean.container.currentContext.run(
      undefined,
      () => (adopt(fresh, source), applyAroundConstruct(fresh), applyDecorators(fresh)),
    ),
  );
  const { value, hooks, wrapping } = fresh;
  Object.assign(record, { value, hooks, wrapping });
  for (const each of [value, ...(wrapping?.inner ?? NONE)]) claim(record, each);
}
