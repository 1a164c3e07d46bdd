/** The stable identifier of each kind of warning, and of the error that `strict` makes of it. */
export type WarningCode =
  | 'ANNOTATIONS_IGNORED'
  | 'ENDED_UNDER_HANDLER'
  | 'KEY_PREFIX_IGNORED'
  | 'MODULE_LOADED_TWICE'
  | 'REQUEST_CONTEXTS_DIFFER';

/** The stable identifier of each kind of error. */
export type ErrorCode =
  | 'BEAN_NOT_FOUND'
  | 'AMBIGUOUS_BEAN'
  | 'DUPLICATE_BEAN'
  | 'CIRCULAR_DEPENDENCY'
  | 'BEAN_NOT_READY'
  | 'SCOPE_MISMATCH'
  | 'CONTEXT_NOT_ACTIVE'
  | 'CONTAINER_CLOSED'
  | 'READY_TIMEOUT'
  | 'VALIDATION_FAILED'
  | 'LIMIT_EXCEEDED'
  | 'INVALID_ARGUMENT'
  | 'BEAN_CREATION_FAILED'
  | 'ROLLED_BACK'
  | WarningCode;

/** The base of every error that beanbus raises. The message gives what failed, the path and the fix. */
export abstract class BeanbusError extends Error {
  /** Identifies the kind of error. Unlike the message, it never changes. */
  abstract readonly code: ErrorCode;
  /** The names of the beans that led here, outermost first. Empty where no bean is involved. */
  readonly path: readonly string[];

  constructor(what: string, fix: string, path: readonly string[] = [], options?: { cause?: unknown }) {
    const shown = path.length > 12 ? [...path.slice(0, 6), '...', ...path.slice(-5)] : path;
    super(`${what}${path.length > 1 ? `\n  Needed by: ${shown.join(' -> ')}` : ''}${fix && `\n  ${fix}`}`, options);
    this.path = path;
  }
}

/** The container has closed, or is closing. */
export class ContainerClosedError extends BeanbusError {
  readonly code = 'CONTAINER_CLOSED';
}

/** A wait for readiness, or a step of an ending, ran out of time. */
export class ReadyTimeoutError extends BeanbusError {
  readonly code = 'READY_TIMEOUT';
}

/** A depth or queue limit was reached. The container stays usable. */
export class LimitExceededError extends BeanbusError {
  readonly code = 'LIMIT_EXCEEDED';
}

/** A call was given something that it cannot use. */
export class InvalidArgumentError extends BeanbusError {
  readonly code = 'INVALID_ARGUMENT';
}

/** Names each class, in a way that survives minifying, and makes `instanceof` hold for another copy's errors. */
export function brand(types: Readonly<Record<string, Function>>): void {
  for (const [name, type] of Object.entries(types)) {
    // On the prototype, so that the stack trace begins with it.
    if (type !== BeanbusError) (type.prototype as Error).name = name;
    const mark = Symbol.for(`beanbus.${name}`);
    Object.defineProperty(type.prototype, mark, { value: true });
    Object.defineProperty(type, Symbol.hasInstance, {
      value(this: Function, value: unknown): boolean {
        if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
        return typeof value === 'object' && value !== null && mark in value;
      },
    });
  }
}

brand({ BeanbusError, ContainerClosedError, ReadyTimeoutError, LimitExceededError, InvalidArgumentError });

/** One failure as itself, several as an `AggregateError`. */
export function combine(errors: readonly unknown[], where: string): unknown {
  return errors.length === 1 ? errors[0] : new AggregateError(errors, `${errors.length} failures ${where}.`);
}

export function containerClosed(name: string, path?: readonly string[]): ContainerClosedError {
  return new ContainerClosedError(
    `Container "${name}" is closed or closing.`,
    'Make a new container, or use reset() where one must stay usable.',
    path,
  );
}
