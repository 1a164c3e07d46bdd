// The options that a subscription accepts. The annotations check theirs against the same rules.
import { aContextScope } from '../contexts/scopes.js';
import { aBoolean, aCount, aFunction, anything, having, type Rules } from '../core/checks.js';

export const subscribeRules: Rules = {
  registerIf: aFunction,
  unsubscribeAfterFire: aBoolean,
  signal: having('addEventListener'),
};

const PHASES: readonly unknown[] = ['beforeCommit', 'afterCommit', 'afterRollback', 'afterCompletion'];

export const selectRules: Rules = { qualifier: anything };
export const eventRules: Rules = {
  ...selectRules,
  ...subscribeRules,
  priority: ['a number', (value) => typeof value === 'number' && !Number.isNaN(value)],
  filter: aFunction,
  allowUnsubscribe: aBoolean,
  onError: aFunction,
  blocking: aBoolean,
  withInfo: aBoolean,
  during: ["'beforeCommit', 'afterCommit', 'afterRollback' or 'afterCompletion'", (value) => PHASES.includes(value)],
};
export const asyncEventRules: Rules = {
  ...eventRules,
  concurrency: aCount(1),
  maxQueue: aCount(0),
  retry: anything,
  context: aContextScope,
};
