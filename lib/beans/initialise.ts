// The part of a construction that follows the factory: wrapping, post-construct hooks, and success or failure.
import { isObject } from '../core/keys.js';
import { isThenable } from '../core/promises.js';
import { chainOf, NONE } from './bean.js';
import { isEchoOfCancellation } from './cancel.js';
import { createCell, delist, enlist, extrasOf, isLive, pathTo, running, UNMADE, withdraw } from './cell.js';
import { claim, takeOn } from './claims.js';
import { creationFailure } from './failures.js';
import { buildOn } from './hand-out.js';
import { infoOf } from './info.js';
import {
  callOutermost,
  callPostConstruct,
  checkWrapper,
  decorate,
  hasLifecycle,
  isPromise,
  NO_METHOD,
  wrap,
} from './lifecycle.js';
import { ENDED, FAILED, INITIALISING, PENDING, READY, type Bean, type Cell } from './model.js';
import { endUnattended } from './teardown.js';
import { notifyFailed, notifyReady } from './waiting.js';

/** A stage of a construction. It goes on to the next itself, at once or after a promise. */
export type Stage<Input> = (cell: Cell, input: Input) => void;

let becameReady = 0;

/** The `order` of the cell that became ready last. */
export function latestOrder(): number {
  return becameReady;
}

/** Runs a stage as the current construction, in the cell's context. If it throws, the cell has failed. */
export function perform<Input>(cell: Cell, stage: Stage<Input>, input?: Input): void {
  const outer = running.current;
  running.current = cell;
  try {
    cell.bean.site.ambient.run(cell.context, stage, cell, input);
  } catch (error) {
    throw fail(cell, error);
  } finally {
    running.current = outer;
  }
}

/** Leaves the cell pending, and goes on with `next` when the promise has a result. */
export function suspend(cell: Cell, promise: Promise<unknown>, next: Stage<unknown>): void {
  const extras = extrasOf(cell);
  if (!extras.suspended) {
    extras.suspended = true;
    // Having extras keeps the asker's cell from being used again while this one still points at it.
    if (cell.parent) extrasOf(cell.parent);
    if (cell.bean.keeping === 'dependent') {
      enlist(cell);
      entrust(cell);
    }
  }
  cell.state = PENDING;
  promise.then(
    (result) => resume(cell, next, result),
    (error) => resume(cell, rethrow, error),
  );
}

function rethrow(_: Cell, error: unknown): never {
  throw error;
}

function resume(cell: Cell, stage: Stage<unknown>, input: unknown): void {
  try {
    perform(cell, stage, input);
  } catch {
    // There is no caller to throw to, so `fail` has told the waiters, or the container.
  }
}

/** Goes on once a hook's result has settled. A hook that gives back a bean with a `then` has only given a value. */
function afterHook(cell: Cell, result: unknown, next: Stage<unknown>): void {
  const isBean = result === cell.value || cell.extras?.inner?.includes(result);
  if (!isBean && isObject(result) && 'then' in result && isThenable(result))
    suspend(cell, Promise.resolve(result), next);
  else next(cell, result);
}

/** Takes what the constructor or factory gave. */
export function receive(cell: Cell, result: unknown): void {
  if (cell.bean.recipe !== 'class' && isPromise(result)) suspend(cell, result, adopt);
  else adopt(cell, result);
}

function adopt(cell: Cell, instance: unknown): void {
  cell.state = INITIALISING;
  dress(cell, instance);
  const { postConstruct } = cell.bean.traits;
  if (postConstruct === undefined) initialise(cell);
  else afterHook(cell, postConstruct(cell.value), initialise);
}

/** Makes `instance` the cell's value, through `aroundConstruct` and the decorators. */
export function dress(cell: Cell, instance: unknown): void {
  const { bean } = cell;
  cell.value = instance;
  if (bean.recipe === 'class' || hasLifecycle(instance)) {
    if (bean.recipe === 'class') cell.managed = true;
    else takeOn(cell, instance as object);
    if (bean.site.family.claiming) claim(cell, instance);
  }
  for (const interceptor of chainOf(bean)) {
    if (!interceptor.aroundConstruct) continue;
    const wrapper = interceptor.aroundConstruct(cell.value, infoOf(bean));
    wrap(cell, checkWrapper(wrapper, cell.value, bean, 'aroundConstruct'), interceptor);
  }
  for (const decorator of bean.decorators) wrap(cell, decorate(bean, decorator, cell.value), decorator);
}

function initialise(cell: Cell): void {
  cell.state = INITIALISING;
  if (cell.extras?.started) return complete(cell);
  const result = callOutermost(cell, callPostConstruct);
  // Its caller may pass it on as another bean, which must not start it again.
  if (cell.bean.keeping === 'dependent' && cell.managed && result !== NO_METHOD)
    claim(cell, cell.extras?.inner?.at(-1) ?? cell.value);
  afterHook(cell, result, complete);
}

function complete(cell: Cell): void {
  const { bean } = cell;
  // Those added while its post-construct hooks were pending.
  for (const decorator of cell.extras?.lateDecorators ?? NONE)
    wrap(cell, decorate(bean, decorator, cell.value), decorator);
  if (bean.layer !== undefined) buildOn([bean.layer], cell);
  if (bean.keeping === 'dependent') releaseDependent(cell);
  else if (bean.keeping === 'scoped') bean.plain = bean.recipe === 'class' && hasNoHooks(bean);
  markReady(cell);
  if (cell.extras === undefined) return;
  if (cell.extras.cancellation) cell.extras.cancellation.finish();
  else notifyReady(cell);
}

export function markReady(cell: Cell): void {
  cell.state = READY;
  cell.order = ++becameReady;
  cell.parent = undefined;
}

/** Whether the registration adds no step to a construction or a look-up. */
function hasNoHooks({ chain, decorators, traits, layer }: Bean): boolean {
  return chain?.length === 0 && decorators.length === 0 && !(traits.postConstruct || traits.dependsOn || layer);
}

/** Leaves a finished dependent to its owner or its caller, and learns whether the next one can do without a record. */
function releaseDependent(cell: Cell): void {
  const { bean, extras } = cell;
  const plain =
    (bean.recipe === 'class' || bean.recipe === 'factory') &&
    hasNoHooks(bean) &&
    !(bean.ending > 0 || bean.traits.dispose || extras?.suspended || hasLifecycle(cell.value));
  bean.plain = plain;
  bean.spare = plain ? createCell(bean, undefined, undefined, 0) : undefined;
  if (!extras?.suspended) {
    if (!plain || extras) entrust(cell);
  } else if (!extras.cancellation) {
    delist(cell);
  }
}

/** A dependent obtained during a construction ends after that instance. */
function entrust(cell: Cell): void {
  const { parent } = cell;
  if (!parent || parent.state >= READY) return;
  (extrasOf(parent).owned ??= []).push(cell);
  extrasOf(cell).entrusted = true;
}

/** Releases whatever the attempt had made for itself, and gives the error to throw. */
export function fail(cell: Cell, error: unknown): Error {
  const failure = creationFailure(error, cell.bean, pathTo(cell));
  const { extras } = cell;
  if (isLive(cell)) withdraw(cell);
  // Its dependents that are still running keep their lineage, or one could start it again, and so itself, for ever.
  if (extras?.owned?.some((owned) => owned.state < READY || owned.extras!.outlived)) extras.outlived = true;
  else cell.parent = undefined;
  if (cell.parent && cell.bean.keeping === 'dependent' && !extras!.entrusted) entrust(cell);
  else if (cell.parent) extrasOf(cell.parent);
  if (extras === undefined && cell.value === UNMADE) {
    cell.state = ENDED;
    delist(cell);
    return failure;
  }
  cell.state = FAILED;
  if (extras?.suspended) {
    const heard = extras.cancellation ? isEchoOfCancellation(error) : notifyFailed(cell, failure);
    if (!heard) cell.bean.site.report(failure);
  }
  endUnattended(cell);
  extras?.cancellation?.finish();
  return failure;
}
