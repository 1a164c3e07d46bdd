import { outsideConstruction } from '../core/construction.js';
import { onFailure, promised } from '../core/promises.js';
import type { StrictError } from '../core/warnings.js';
import type { ContainerState } from './container-state.js';

/** Tells `onWarning`, once for each `cause`. A strict container throws the warning instead. */
export function warn(container: ContainerState, warning: StrictError, cause: object | string): void {
  const { code, message } = warning;
  const { strict, onWarning } = container.settings;
  const { dryRun, warnedNames, warnedObjects } = container.root;
  if (strict && !dryRun) throw warning;
  const [known, mark] = typeof cause === 'string' ? [warnedNames, `${code} ${cause}`] : [warnedObjects, cause];
  if (known.has(mark as never)) return;
  known.add(mark as never);
  const tell = (): unknown => outsideConstruction(() => onWarning({ code, message }));
  if (!dryRun) void onFailure(promised(tell), container.report);
  else if (strict) dryRun.push(warning);
}
