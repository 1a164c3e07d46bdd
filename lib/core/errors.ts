/** The stable identifier of each kind of error. */
export type ErrorCode =
  | 'BEAN_NOT_FOUND'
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
  | 'BEAN_CREATION_FAILED';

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

// Each name is spelled out to survive minifying, and is on the prototype so that the stack trace begins with it.

/** Nothing is registered under the key and qualifier. */
export class BeanNotFoundError extends BeanbusError {
  readonly code = 'BEAN_NOT_FOUND';
  static {
    this.prototype.name = 'BeanNotFoundError';
  }
}

/** The key and qualifier are taken. */
export class DuplicateBeanError extends BeanbusError {
  readonly code = 'DUPLICATE_BEAN';
  static {
    this.prototype.name = 'DuplicateBeanError';
  }
}

/** A bean needs itself, directly or through others. */
export class CircularDependencyError extends BeanbusError {
  readonly code = 'CIRCULAR_DEPENDENCY';
  static {
    this.prototype.name = 'CircularDependencyError';
  }
}

/** A bean is still pending, or was ended before it became ready. */
export class BeanNotReadyError extends BeanbusError {
  readonly code = 'BEAN_NOT_READY';
  static {
    this.prototype.name = 'BeanNotReadyError';
  }
}

/** A bean would capture another that it outlives. */
export class ScopeMismatchError extends BeanbusError {
  readonly code = 'SCOPE_MISMATCH';
  static {
    this.prototype.name = 'ScopeMismatchError';
  }
}

/** The bean's scope has no live context here, or is ending. */
export class ContextNotActiveError extends BeanbusError {
  readonly code = 'CONTEXT_NOT_ACTIVE';
  static {
    this.prototype.name = 'ContextNotActiveError';
  }
}

/** The container has closed, or is closing. */
export class ContainerClosedError extends BeanbusError {
  readonly code = 'CONTAINER_CLOSED';
  static {
    this.prototype.name = 'ContainerClosedError';
  }
}

/** A wait for readiness, or a step of an ending, ran out of time. */
export class ReadyTimeoutError extends BeanbusError {
  readonly code = 'READY_TIMEOUT';
  static {
    this.prototype.name = 'ReadyTimeoutError';
  }
}

/** The wiring has problems. The message numbers them all. */
export class ValidationError extends BeanbusError {
  readonly code = 'VALIDATION_FAILED';
  static {
    this.prototype.name = 'ValidationError';
  }

  /** Each is the error that a look-up would give. */
  readonly problems: readonly BeanbusError[];

  constructor(problems: readonly BeanbusError[]) {
    const list = problems.map(({ message }, i) => `\n\n${i + 1}) ${message.replaceAll('\n', '\n ')}`).join('');
    super(`The wiring has ${problems.length} ${problems.length === 1 ? 'problem' : 'problems'}:${list}`, '');
    this.problems = problems;
  }
}

/** A depth or queue limit was reached. The container stays usable. */
export class LimitExceededError extends BeanbusError {
  readonly code = 'LIMIT_EXCEEDED';
  static {
    this.prototype.name = 'LimitExceededError';
  }
}

/** A call was given something that it cannot use. */
export class InvalidArgumentError extends BeanbusError {
  readonly code = 'INVALID_ARGUMENT';
  static {
    this.prototype.name = 'InvalidArgumentError';
  }
}

/** A constructor, factory or hook threw. What it threw is the `cause`. */
export class BeanCreationError extends BeanbusError {
  readonly code = 'BEAN_CREATION_FAILED';
  static {
    this.prototype.name = 'BeanCreationError';
  }
}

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
