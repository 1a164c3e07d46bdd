// Takes a record from its new instance to ready or failed. It runs synchronously until a step gives a promise.
import { after } from '../core/promises.js';
import { claim, takeOn } from '../instances/claims.js';
import { creationFailure } from '../instances/failures.js';
import {
  callOutermost,
  callPostConstruct,
  hasLifecycle,
  innermost,
  isPromise,
  NO_METHOD,
  OWN,
} from '../instances/hooks.js';
import { delist, enlist, withdraw } from '../instances/lists.js';
import { leaveToOwner, ownedBy } from '../instances/ownership.js';
import { FAILED, INITIALISING, isLive, PENDING, READY, type InstanceRecord } from '../instances/record.js';
import { pathTo, running } from '../instances/running.js';
import { notifyFailed, notifyReady, waitingOf } from '../instances/waiting.js';
import { applyDecorators } from '../interception/wrapping.js';
import { isEchoOfCancellation } from '../lifecycle/cancel.js';
import { endUnattended } from '../lifecycle/teardown.js';
import type { BaseFactory } from './factory.js';
import { pendingHook, stepsFor, type ConstructionStep } from './steps.js';

/** A stage of a construction. It goes on to the next itself, at once or after a promise. */
type Stage<Input> = (record: InstanceRecord, input: Input) => void;

let becameReady = 0;

/** The `order` of the record that became ready, or failed, last. */
export function latestOrder(): number {
  return becameReady;
}

/** Runs a stage as the current construction, whose context must be current. If it throws, the record has failed. */
export function perform<Input>(record: InstanceRecord, stage: Stage<Input>, input: Input): void {
  const outer = running.current;
  running.current = record;
  try {
    stage(record, input);
  } catch (error) {
    throw failConstruction(record, error);
  } finally {
    running.current = outer;
  }
}

/** Leaves the record pending, and goes on with `next` when the promise has a result. */
export function suspend(record: InstanceRecord, promise: Promise<unknown>, next: Stage<unknown>): void {
  waitingOf(record).suspended = true;
  if (record.bean.lifetime === 'dependent') {
    enlist(record);
    leaveToOwner(record);
  }
  record.state = PENDING;
  record.bean.container.root.tracer?.suspended(record);
  void after(
    promise,
    (result) => resume(record, next, result),
    (error) => resume(record, rethrow, error),
  );
}

function rethrow(_: InstanceRecord, error: unknown): never {
  throw error;
}

function resume(record: InstanceRecord, stage: Stage<unknown>, input: unknown): void {
  let failure;
  try {
    record.bean.container.currentContext.run(record.context, () => perform(record, stage, input));
  } catch (error) {
    // There is no caller to throw to, so the failure has gone to the waiters, or to the container.
    failure = error;
  }
  record.waiting?.onResumed?.(failure);
}

/** Takes what the constructor or factory gave. */
export function receive(record: InstanceRecord, result: unknown): void {
  const { bean } = record;
  // A change to the bean during the construction has discarded its factory, and applies to this instance too.
  const factory = bean.factory as BaseFactory | undefined;
  if (bean.registration.form === 'class') {
    record.value = result;
    record.hooks = OWN;
    if (bean.container.root.claiming) claim(record, result);
  } else if (factory?.isInert(result)) {
    record.value = result;
  } else if (isPromise(result)) {
    return suspend(record, result, receive);
  } else {
    adopt(record, result);
  }
  runSteps(record, factory?.steps ?? stepsFor(bean), 0);
}

/** Makes a value that the container did not construct the record's. */
export function adopt(record: InstanceRecord, value: unknown): void {
  record.value = value;
  if (hasLifecycle(value)) takeOn(record, value as object);
}

function runSteps(record: InstanceRecord, steps: readonly ConstructionStep[], first: number): void {
  record.state = INITIALISING;
  for (let i = first; i < steps.length; i++) {
    const pending = steps[i]!(record);
    if (pending) return resumeSteps(record, pending, steps, i + 1);
  }
  const result =
    record.hooks === undefined || record.hooks.started ? NO_METHOD : callOutermost(record, callPostConstruct);
  if (result === NO_METHOD) return complete(record);
  // Its caller may pass it on as another bean, which must not start it again.
  if (record.bean.lifetime === 'dependent') claim(record, innermost(record));
  const pending = pendingHook(record, result);
  if (pending) suspend(record, pending, complete);
  else complete(record);
}

function resumeSteps(
  record: InstanceRecord,
  pending: Promise<unknown>,
  steps: readonly ConstructionStep[],
  next: number,
): void {
  suspend(record, pending, () => runSteps(record, steps, next));
}

export function markReady(record: InstanceRecord): void {
  record.state = READY;
  record.order = ++becameReady;
  record.parent = undefined;
}

function complete(record: InstanceRecord): void {
  if (record.wrapping !== undefined) applyDecorators(record, record.wrapping.addedSince);
  if (record.bean.lifetime === 'dependent') handOver(record);
  markReady(record);
  if (record.waiting?.cancellation) record.waiting.cancellation.finish();
  else if (record.waiting) notifyReady(record);
}

/** Leaves a finished dependent to its owner, unless it has nothing to end, or to its caller. */
function handOver(record: InstanceRecord): void {
  const { bean, waiting } = record;
  const factory = bean.factory as BaseFactory | undefined;
  const hasHooks = factory?.isBare === true && hasLifecycle(record.value);
  if (hasHooks) factory.isInertClass = false;
  if (waiting?.suspended) {
    if (!waiting.cancellation) delist(record);
  } else if (!factory?.isBare || hasHooks || record.owned || record.cleanups) {
    leaveToOwner(record);
  }
  bean.instances.making--;
}

/** Releases whatever the attempt had made for itself, and gives the error to throw. */
export function failConstruction(record: InstanceRecord, error: unknown): Error {
  const { bean } = record;
  const failure = creationFailure(error, bean, pathTo(record));
  if (isLive(record)) withdraw(record);
  // Its dependents that are still running keep their lineage, or one could start it again, and so itself, for ever.
  if (ownedBy(record).some((owned) => owned.state < READY || owned.waiting?.outlived))
    waitingOf(record).outlived = true;
  else record.parent = undefined;
  if (bean.lifetime === 'dependent') {
    leaveToOwner(record);
    // One that is outlived stays counted, so that each later one is checked against its lineage.
    if (!record.waiting?.outlived) bean.instances.making--;
  }
  record.state = FAILED;
  // Its release may still use what it was given, so it ends ahead of that.
  record.order = ++becameReady;
  const { waiting } = record;
  if (waiting?.suspended) {
    const heard = waiting.cancellation ? isEchoOfCancellation(error) : notifyFailed(record, failure);
    if (!heard) bean.container.report(failure);
  }
  endUnattended(record);
  record.waiting?.cancellation?.finish();
  return failure;
}
