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

/** Nothing is registered under the key and qualifier. */
export class BeanNotFoundError extends BeanbusError {
  readonly code = 'BEAN_NOT_FOUND';
}

/** Several beans match a look-up for one. */
export class AmbiguousBeanError extends BeanbusError {
  readonly code = 'AMBIGUOUS_BEAN';
}

/** The key and qualifier are taken. */
export class DuplicateBeanError extends BeanbusError {
  readonly code = 'DUPLICATE_BEAN';
}

/** A bean needs itself, directly or through others. */
export class CircularDependencyError extends BeanbusError {
  readonly code = 'CIRCULAR_DEPENDENCY';
}

/** A bean is still pending, or was ended before it became ready. */
export class BeanNotReadyError extends BeanbusError {
  readonly code = 'BEAN_NOT_READY';
}

/** A bean would capture another that it outlives. */
export class ScopeMismatchError extends BeanbusError {
  readonly code = 'SCOPE_MISMATCH';
}

/** The bean's scope has no live context here, or is ending. */
export class ContextNotActiveError extends BeanbusError {
  readonly code = 'CONTEXT_NOT_ACTIVE';
}

/** The container has closed, or is closing. */
export class ContainerClosedError extends BeanbusError {
  readonly code = 'CONTAINER_CLOSED';
}

/** A wait for readiness, or a step of an ending, ran out of time. */
export class ReadyTimeoutError extends BeanbusError {
  readonly code = 'READY_TIMEOUT';
}

/** The wiring has problems. The message numbers them all. */
export class ValidationError extends BeanbusError {
  readonly code = 'VALIDATION_FAILED';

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
}

/** A call was given something that it cannot use. */
export class InvalidArgumentError extends BeanbusError {
  readonly code = 'INVALID_ARGUMENT';
}

/** A constructor, factory or hook threw. What it threw is the `cause`. */
export class BeanCreationError extends BeanbusError {
  readonly code = 'BEAN_CREATION_FAILED';
}

// The names are spelled out here, and so survive minifying.
for (const [name, type] of Object.entries({
  BeanbusError,
  BeanNotFoundError,
  AmbiguousBeanError,
  DuplicateBeanError,
  CircularDependencyError,
  BeanNotReadyError,
  ScopeMismatchError,
  ContextNotActiveError,
  ContainerClosedError,
  ReadyTimeoutError,
  ValidationError,
  LimitExceededError,
  InvalidArgumentError,
  BeanCreationError,
})) {
  // On the prototype, so that the stack trace begins with it.
  if (type !== BeanbusError) type.prototype.name = name;
  // The brand makes `instanceof` hold for the errors of another copy of beanbus.
  const brand = Symbol.for(`beanbus.${name}`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: Function, value: unknown): boolean {
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && brand in value;
    },
  });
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
