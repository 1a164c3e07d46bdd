// What `requestContext` and `withRequestContext` share. It must import nothing of Node's.
import { aCount, aDuration, aFunction, check, type Rule, type Rules } from '../../core/checks.js';

/** Names a session. `undefined`, `null` and `''` mean that there is none. */
export type SessionId = string | number | bigint | null | undefined;

export const IDLE_TIMEOUT: number = 30 * 60_000;
export const MAX_SESSIONS = 100_000;

export const sessionRules: Rules = { sessionId: aFunction, idleTimeout: aDuration, maxSessions: aCount(1) };

const aSessionId: Rule = [
  'a string or a number, or undefined for none',
  (id) => ['string', 'number', 'bigint'].includes(typeof id) && !Number.isNaN(id),
];

/** The id that `sessionId` gave, or `undefined` for none. */
export function readSessionId(given: SessionId): SessionId {
  if (given === undefined || given === null || given === '') return undefined;
  check(given, aSessionId, 'The result of sessionId');
  return given;
}
