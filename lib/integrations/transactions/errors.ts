import { BeanbusError, brand } from '../../core/errors.js';

/** A transaction's work succeeded, but it could not be committed whole. The `cause` is the failure behind that, if any. */
export class RollbackError extends BeanbusError {
  readonly code = 'ROLLED_BACK';
}

brand({ RollbackError });
