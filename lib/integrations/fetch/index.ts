/** @module beanbus/fetch */
import { aFunction, check, checkOptions, having } from '../../core/checks.js';
import { StrictError } from '../../core/warnings.js';
import type { Container } from '../../index.js';
import { hostOf } from '../host.js';
import { IDLE_TIMEOUT, MAX_SESSIONS, readSessionId, sessionRules, type SessionId } from '../http/session-options.js';
import { Sessions } from '../http/sessions.js';
import { respond } from './response.js';
import { Visit } from './visit.js';
import { isWorkerd, keepAlive } from './workerd.js';

/** The options of `withRequestContext`. `Incoming` is the framework's type of request. */
export interface WithRequestContextOptions<Incoming = Request> {
  /** The session of a request, from the application's own authentication. */
  readonly sessionId?: (request: Incoming) => SessionId | PromiseLike<SessionId>;
  /** Milliseconds without use after which a session ends. The default is 30 minutes. */
  readonly idleTimeout?: number;
  /** Past this many sessions, the one idle longest ends. The default is 100,000. */
  readonly maxSessions?: number;
}

/** Wraps a Fetch handler, so that each request and its streamed body run in a `'request'` context. */
export function withRequestContext<
  Incoming extends Request = Request,
  Rest extends unknown[] = [],
  Result extends Response | undefined | void = Response,
>(
  container: Container,
  handler: (request: Incoming, ...rest: Rest) => Result | PromiseLike<Result>,
  options?: WithRequestContextOptions<Incoming>,
): (request: Incoming, ...rest: Rest) => Promise<Response | (Result extends Response ? never : undefined)>;
export function withRequestContext(
  container: Container,
  handler: (request: Request, ...rest: unknown[]) => unknown,
  options: WithRequestContextOptions = {},
): (request: Request, ...rest: unknown[]) => Promise<unknown> {
  check(container, having('openContext'), 'The container of withRequestContext');
  check(handler, aFunction, 'The handler of withRequestContext');
  checkOptions(options, sessionRules, 'withRequestContext');
  const host = hostOf(container);
  host.checkStorage();
  const { sessionId, idleTimeout = IDLE_TIMEOUT, maxSessions = MAX_SESSIONS } = options;
  // There a timer is dropped when the request that set it is over.
  const sessions = new Sessions(container, idleTimeout, maxSessions, !isWorkerd());
  const hasLimits = options.idleTimeout !== undefined || options.maxSessions !== undefined;
  const [otherSession, otherLimits] = [{}, {}];

  function warn(cause: object, what: string): void {
    const fix = 'Give the options to the outer withRequestContext only.';
    host.warn(new StrictError('REQUEST_CONTEXTS_DIFFER', `An inner withRequestContext ${what}.`, fix), cause);
  }

  function joins(outer: Visit | undefined, id: SessionId): boolean {
    if (!outer) return false;
    if (sessionId && id !== outer.sessionId) {
      warn(otherSession, 'disagrees with the outer about the session of a request, so it opened another context');
      return false;
    }
    if (hasLimits && outer.sessionId !== undefined) {
      warn(otherLimits, 'joined the session of the outer, so its own idleTimeout and maxSessions do not apply');
    }
    return true;
  }

  return async function (this: unknown, request, ...rest) {
    const handle = (): unknown => handler.call(this, request, ...rest);
    const id = sessionId && readSessionId(await sessionId(request));
    if (joins(Visit.find(request, container), id)) return handle();
    const context = id === undefined ? container.openContext('request') : sessions.openRequest(id);
    const visit = new Visit(container, context, request, id);
    try {
      keepAlive(rest, visit.ended);
      return await respond(visit, await context.run(handle));
    } catch (error) {
      visit.end();
      throw error;
    }
  };
}
