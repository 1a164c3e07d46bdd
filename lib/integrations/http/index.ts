import type { IncomingMessage, ServerResponse } from 'node:http';
import { aCount, aDuration, aFunction, check, checkOptions, having, type Rule, type Rules } from '../../core/checks.js';
import type { Container, Context } from '../../index.js';
import { follow } from './exchange.js';
import { Sessions } from './sessions.js';

/** Names a session. `undefined`, `null` and `''` mean that there is none. */
type SessionId = string | number | bigint | null | undefined;

/** The options of `requestContext`. `Request` is the framework's type of request. */
export interface RequestContextOptions<Request = IncomingMessage> {
  /** The session of a request, from the application's own authentication. */
  readonly sessionId?: (request: Request) => SessionId | Promise<SessionId>;
  /** Milliseconds without use after which a session ends. The default is 30 minutes. */
  readonly idleTimeout?: number;
  /** Past this many sessions, the one idle longest ends. The default is 100,000. */
  readonly maxSessions?: number;
}

/** Node's own object, or Fastify's wrapper for it. */
type Wrapped<Raw> = Raw | { readonly raw: Raw };

/** Middleware for `node:http` and Express, and an `onRequest` hook for Fastify. */
export type Middleware<Request> = (
  request: Request,
  response: Wrapped<ServerResponse>,
  next: (error?: Error) => void,
) => void;

const rules: Rules = { sessionId: aFunction, idleTimeout: aDuration, maxSessions: aCount(1) };
const aSessionId: Rule = [
  'a string or a number, or undefined for none',
  (id) => ['string', 'number', 'bigint'].includes(typeof id) && !Number.isNaN(id),
];

function unwrap<Raw extends object>(wrapped: Wrapped<Raw>): Raw {
  return 'emit' in wrapped ? (wrapped as Raw) : (wrapped as { raw: Raw }).raw;
}

/** Runs each request in a `'request'` context, inside the session that `sessionId` names. */
export function requestContext<Request extends Wrapped<IncomingMessage> = IncomingMessage>(
  container: Container,
  options: RequestContextOptions<Request> = {},
): Middleware<Request> {
  check(container, having('openContext'), 'The container of requestContext');
  checkOptions(options, rules, 'requestContext');
  const { sessionId, idleTimeout = 30 * 60_000, maxSessions = 100_000 } = options;
  const sessions = new Sessions(container, idleTimeout, maxSessions);
  // A container without storage is refused now, rather than at the first request.
  const trial = container.openContext('request');
  void trial.run(() => trial.destroy());

  function open(id: SessionId): Context {
    if (id === undefined || id === null || id === '') return container.openContext('request');
    check(id, aSessionId, 'The result of sessionId');
    return sessions.openRequest(id);
  }

  return (request, response, next) => {
    // The frameworks take a falsy error for success.
    const fail = (error: unknown): void => next((error || new Error('sessionId failed.', { cause: error })) as Error);
    const serve = (id: SessionId): void => {
      let context: Context;
      try {
        context = open(id);
      } catch (error) {
        return fail(error);
      }
      const end = (): void => void context.destroy().catch((error) => container.report(error));
      context.run(() => follow(unwrap<IncomingMessage>(request), unwrap(response), next, end));
    };
    let id;
    try {
      id = sessionId?.(request);
    } catch (error) {
      return fail(error);
    }
    if (id instanceof Promise) id.then(serve, fail).catch((error) => container.report(error));
    else serve(id);
  };
}
