/** @module beanbus/http */
import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { aDuration, check, checkOptions, having, type Rules } from '../../core/checks.js';
import { InvalidArgumentError } from '../../core/errors.js';
import { isThenable } from '../../core/promises.js';
import { StrictError } from '../../core/warnings.js';
import type { Container } from '../../index.js';
import { hostOf } from '../host.js';
import type { RawRequest, RawResponse } from './connection.js';
import { Exchange } from './exchange.js';
import { IDLE_TIMEOUT, MAX_SESSIONS, readSessionId, sessionRules, type SessionId } from './session-options.js';
import { Sessions } from './sessions.js';
import { Visit, type Mount } from './visit.js';

export { stopOnShutdown, type StopOnShutdownOptions } from './shutdown.js';

/** The options of `requestContext`. `Request` is the framework's type of request. */
export interface RequestContextOptions<Request = IncomingMessage> {
  /** The session of a request, from the application's own authentication. */
  readonly sessionId?: (request: Request) => SessionId | PromiseLike<SessionId>;
  /** Milliseconds without use after which a session ends. The default is 30 minutes. */
  readonly idleTimeout?: number;
  /** Past this many sessions, the one idle longest ends. The default is 100,000. */
  readonly maxSessions?: number;
  /** Milliseconds for which a context outlasts a client that has left, unless the handler ends the response sooner. */
  readonly waitForHandler?: number;
}

/** Node's own object, or Fastify's wrapper for it. */
type Wrapped<Raw> = Raw | { readonly raw: Raw };

type AnyRequest = Wrapped<IncomingMessage | Http2ServerRequest>;

/** Middleware for `node:http`, `node:http2` and Express, and an `onRequest` hook for Fastify. */
export type Middleware<Request> = (
  request: Request,
  response: Wrapped<ServerResponse | Http2ServerResponse>,
  next: (error?: Error) => void,
) => void;

const rules: Rules = { ...sessionRules, waitForHandler: aDuration };

/** Hono calls its middleware with a context, whose `req` wraps a Fetch request. */
function refuseFetch(request: object): void {
  if ('emit' in request) return;
  const { req, raw } = request as { req?: { raw?: object }; raw?: object };
  if (!('bodyUsed' in (raw ?? req?.raw ?? request))) return;
  throw new InvalidArgumentError(
    "requestContext needs Node's request and response, but was given a Hono context or a Fetch request.",
    "Use withRequestContext(container, app.fetch) from 'beanbus/fetch' instead.",
  );
}

function unwrap<Raw extends object>(wrapped: Wrapped<Raw>): Raw {
  return 'emit' in wrapped ? (wrapped as Raw) : (wrapped as { raw: Raw }).raw;
}

/** Runs each request in a `'request'` context. A request that already has one keeps it. */
export function requestContext(
  container: Container,
  options?: RequestContextOptions<never> & { readonly sessionId?: never },
): Middleware<AnyRequest>;
/** Runs each request in a `'request'` context, inside the session that `sessionId` names. */
export function requestContext<Request extends AnyRequest = IncomingMessage>(
  container: Container,
  options?: RequestContextOptions<Request>,
): Middleware<Request>;
export function requestContext(
  container: Container,
  options: RequestContextOptions<AnyRequest> = {},
): Middleware<AnyRequest> {
  check(container, having('openContext'), 'The container of requestContext');
  checkOptions(options, rules, 'requestContext');
  const { sessionId, idleTimeout = IDLE_TIMEOUT, maxSessions = MAX_SESSIONS, waitForHandler } = options;
  const mount: Mount = { container, idleTimeout, maxSessions, waitForHandler };
  const sessions = new Sessions(container, idleTimeout, maxSessions);
  // A container without storage is refused now, rather than at the first request.
  hostOf(container).checkStorage();
  const [otherSession, otherLimits] = [{}, {}];

  function warn(cause: object, what: string, fix: string): void {
    hostOf(container).warn(new StrictError('REQUEST_CONTEXTS_DIFFER', what, fix), cause);
  }

  function join(first: Visit): Visit {
    const differs = (name: 'idleTimeout' | 'maxSessions'): boolean =>
      options[name] !== undefined && options[name] !== first.mount[name];
    if (first.sessionId !== undefined && (differs('idleTimeout') || differs('maxSessions'))) {
      warn(
        otherLimits,
        'A second requestContext joined the session of the first, so its own idleTimeout and maxSessions do not apply.',
        'Give them to the first requestContext only.',
      );
    }
    first.waitAtLeast(waitForHandler);
    return first;
  }

  function visitOf(response: RawResponse, given: SessionId): Visit {
    const id = readSessionId(given);
    const first = Visit.find(response, container);
    if (first) {
      if (!sessionId || id === first.sessionId) return join(first);
      // Joining would serve the request as a user whom this mount's authentication did not name.
      warn(
        otherSession,
        'A second requestContext disagrees with the first about the session of a request, so it opened another context, without the beans of the first.',
        'Give sessionId to the first requestContext only, or mount each on routes of its own.',
      );
    }
    const context = id === undefined ? container.openContext('request') : sessions.openRequest(id);
    const visit = new Visit(response, mount, context, id);
    if (first) visit.waitAtLeast(first.waitForHandler);
    return visit;
  }

  return (request, response, next) => {
    refuseFetch(request);
    // The frameworks take a falsy error for success.
    const fail = (error: unknown): void => next((error || new Error('sessionId failed.', { cause: error })) as Error);
    const serve = (id: SessionId): void => {
      const raw = unwrap<RawResponse>(response);
      let visit: Visit;
      try {
        visit = visitOf(raw, id);
      } catch (error) {
        return fail(error);
      }
      visit.resume(() => Exchange.of(unwrap<RawRequest>(request), raw).serve(visit, next));
    };
    let id;
    try {
      id = sessionId?.(request);
    } catch (error) {
      return fail(error);
    }
    if (!isThenable(id)) return serve(id);
    // Bluebird and zone.js call back in batches, in the context of whichever request began the batch.
    Promise.resolve(id)
      .then(AsyncResource.bind(serve), AsyncResource.bind(fail))
      .catch(AsyncResource.bind((error: unknown) => container.report(error)));
  };
}
