// The errors that only a container raises, which a bundle of the bus alone leaves out.
import { BeanbusError, brand } from './errors.js';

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

/** A constructor, factory or hook threw. What it threw is the `cause`. */
export class BeanCreationError extends BeanbusError {
  readonly code = 'BEAN_CREATION_FAILED';
}

brand({
  BeanNotFoundError,
  AmbiguousBeanError,
  DuplicateBeanError,
  CircularDependencyError,
  BeanNotReadyError,
  ScopeMismatchError,
  ContextNotActiveError,
  ValidationError,
  BeanCreationError,
});
