import type { ConflictPolicy, ContainerOptions } from '../container/types.js';
import { aBoolean, aDuration, aFunction, aName, having, type Rule, type Rules } from '../core/checks.js';
import { CLOSE_TIMEOUT, logError } from '../core/promises.js';
import type { Warning } from '../core/warnings.js';
import { aConflictPolicy } from './rules.js';

export const anEnvironment: Rule = [
  'a non-empty string, or an array of them',
  (value) => [value].flat().every(aName[1]),
];

export const childRules: Rules = {
  name: aName,
  environment: anEnvironment,
  onConflict: aConflictPolicy,
  onError: aFunction,
  onWarning: aFunction,
  strict: aBoolean,
  closeTimeout: aDuration,
};
export const containerRules: Rules = { ...childRules, storage: having('run', 'getStore') };

/** A container's options, with the defaults filled in. */
export interface Settings {
  readonly name: string;
  readonly environments: readonly string[];
  readonly onConflict: ConflictPolicy;
  readonly onError: (error: unknown) => unknown;
  readonly onWarning: (warning: Warning) => unknown;
  readonly strict: boolean;
  readonly closeTimeout: number;
}

function logWarning({ code, message }: Warning): void {
  console.warn(`beanbus: ${message} (${code})`);
}

export function settingsFrom(options: ContainerOptions, parent?: Settings): Settings {
  return {
    name: options.name ?? (parent ? `child of ${parent.name}` : 'unnamed'),
    environments: [options.environment ?? parent?.environments ?? []].flat(),
    onConflict: options.onConflict ?? parent?.onConflict ?? 'throw',
    onError: options.onError ?? parent?.onError ?? logError,
    onWarning: options.onWarning ?? parent?.onWarning ?? logWarning,
    strict: options.strict ?? parent?.strict ?? false,
    closeTimeout: options.closeTimeout ?? parent?.closeTimeout ?? CLOSE_TIMEOUT,
  };
}
