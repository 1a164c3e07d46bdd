import type { ConflictPolicy, ContainerOptions } from '../container/types.js';
import { aBoolean, aDuration, aFunction, aName, having, type Rules } from '../core/checks.js';
import type { Warning } from '../core/warnings.js';
import { aConflictPolicy } from './rules.js';

export const childRules: Rules = {
  name: aName,
  environment: aName,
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
  readonly environment: string | undefined;
  readonly onConflict: ConflictPolicy;
  readonly onError: (error: unknown) => unknown;
  readonly onWarning: (warning: Warning) => unknown;
  readonly strict: boolean;
  readonly closeTimeout: number;
}

function log(error: unknown): void {
  console.error(error);
}

function logWarning({ code, message }: Warning): void {
  console.warn(`beanbus: ${message} (${code})`);
}

export function settingsFrom(options: ContainerOptions, parent?: Settings): Settings {
  return {
    name: options.name ?? (parent ? `child of ${parent.name}` : 'unnamed'),
    environment: options.environment ?? parent?.environment,
    onConflict: options.onConflict ?? parent?.onConflict ?? 'throw',
    onError: options.onError ?? parent?.onError ?? log,
    onWarning: options.onWarning ?? parent?.onWarning ?? logWarning,
    strict: options.strict ?? parent?.strict ?? false,
    closeTimeout: options.closeTimeout ?? parent?.closeTimeout ?? 10_000,
  };
}
