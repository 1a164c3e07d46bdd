import { KEEP_ONE_COPY } from '../core/copies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { HOST, type Host } from '../core/warnings.js';
import type { Container } from '../index.js';

/** The container's services for integrations. */
export function hostOf(container: Container): Host {
  const host = Reflect.get(container, HOST) as Host | undefined;
  if (host) return host;
  throw new InvalidArgumentError(
    'This container is a mock, or comes from a second, older copy of beanbus.',
    KEEP_ONE_COPY,
  );
}
