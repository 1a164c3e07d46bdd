import { BeanbusError, type WarningCode } from './errors.js';
import type { MessageTracer } from './message-tracer.js';

/** A use that works as it always has, but that is most likely a mistake. */
export interface Warning {
  readonly code: WarningCode;
  /** What happened, and the option that settles it. */
  readonly message: string;
}

/** A warning, as `strict` raises it. */
export class StrictError extends BeanbusError {
  constructor(
    readonly code: WarningCode,
    what: string,
    fix: string,
    path?: readonly string[],
  ) {
    super(what, fix, path);
  }
}

/** What a container of any copy of beanbus does for an integration. Its shape can only grow. */
export interface Host {
  /** Tells `onWarning`, once for each `cause`. A strict container throws the warning instead. */
  warn(warning: StrictError, cause: object | string): void;
  /** Throws unless the container has a `storage`. */
  checkStorage(): void;
  /** Runs `work`, and all that it starts, as nobody: in no context, and in none of the caller's AsyncLocalStorage. */
  detached<T>(work: () => T): T;
  /** Gives one while the container is instrumented. */
  tracer?(): MessageTracer | undefined;
}

/** A container gives its `Host` under this symbol. */
export const HOST = Symbol.for('beanbus.host');
