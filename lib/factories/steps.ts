// What a registration adds to a construction, between the making of the instance and its `onPostConstruct`.
import { NONE } from '../core/collections.js';
import { isObject } from '../core/keys.js';
import { isThenable } from '../core/promises.js';
import { buildOn } from '../instances/built-on.js';
import type { InstanceRecord } from '../instances/record.js';
import { applyAroundConstruct, applyDecorators } from '../interception/wrapping.js';
import type { Bean } from '../registry/bean.js';

/** A promise from it is awaited before the next step runs. */
export type ConstructionStep = (record: InstanceRecord) => Promise<unknown> | undefined;

/** A hook's result, if it is to be awaited. A hook that gives back a bean with a `then` has only given a value. */
export function pendingHook({ value, wrapping }: InstanceRecord, result: unknown): Promise<unknown> | undefined {
  if (!isObject(result) || result === value || wrapping?.inner.includes(result)) return undefined;
  return 'then' in result && isThenable(result) ? Promise.resolve(result) : undefined;
}

function runPostConstruct(record: InstanceRecord): Promise<unknown> | undefined {
  const { postConstruct } = record.bean.options;
  return pendingHook(record, postConstruct!(record.value));
}

function buildOnOwnLayer(record: InstanceRecord): undefined {
  buildOn([record.bean.layer], record);
}

/** Only the steps that the bean uses, in order. */
export function stepsFor({ chain, wrappers, options, layer }: Bean): readonly ConstructionStep[] {
  let steps: readonly ConstructionStep[] = NONE;
  if (chain !== NONE) steps = [...steps, applyAroundConstruct];
  if (wrappers.decorators.length > 0) steps = [...steps, applyDecorators];
  if (options.postConstruct) steps = [...steps, runPostConstruct];
  if (layer.isPushed) steps = [...steps, buildOnOwnLayer];
  return steps;
}
