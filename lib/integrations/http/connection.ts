// Tells when the client of a request has gone, which Node's response does not always do.
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from 'node:http2';
import { ignore } from '../../core/promises.js';

export type RawRequest = IncomingMessage | Http2ServerRequest;
export type RawResponse = ServerResponse | Http2ServerResponse;

type Connection = EventEmitter & { readonly destroyed: boolean };

/** One listener serves all the requests of a connection, and holds none that is over. */
const watchers = new WeakMap<Connection, Set<() => void>>();

function watchersOf(connection: Connection): Set<() => void> {
  const known = watchers.get(connection);
  if (known) return known;
  const calls = new Set<() => void>();
  watchers.set(connection, calls);
  // The delay lets the listeners of the request and the response run first, with their beans.
  connection.once('close', () => setImmediate(() => calls.forEach((call) => call())));
  return calls;
}

function watch(connection: Connection, closed: () => void): () => void {
  const calls = watchersOf(connection).add(closed);
  return () => calls.delete(closed);
}

function streamOf(request: RawRequest): ServerHttp2Stream | undefined {
  return request.httpVersionMajor === 2 ? (request as Http2ServerRequest).stream : undefined;
}

/** A pipelined response has no socket yet, and a stream utility that destroys a request leaves it only `client`. */
function socketOf(request: RawRequest, response: RawResponse): Connection | undefined {
  return request.socket ?? response.socket ?? (request as { client?: Connection }).client;
}

export function isGone(request: RawRequest, response: RawResponse): boolean {
  const stream = streamOf(request);
  if (stream) return stream.destroyed;
  const socket = socketOf(request, response);
  return (response as ServerResponse).closed || !socket || socket.destroyed;
}

/** Whether the response has been ended. HTTP/2 says so of an aborted one too. */
export function isAnswered(request: RawRequest, response: RawResponse): boolean {
  return response.writableEnded && !streamOf(request)?.aborted;
}

/**
 * Calls `gone` after the socket or HTTP/2 stream has closed, and gives a function that cancels this. Node never closes
 * a pipelined response that has not had its turn, that of an upgrade, or an unanswered one to HEAD on HTTP/2.
 */
export function whenGone(request: RawRequest, response: RawResponse, gone: () => void): () => void {
  const stream = streamOf(request);
  if (!stream) {
    const socket = socketOf(request, response);
    // The socket of a test's request may be a plain object.
    return typeof socket?.once === 'function' ? watch(socket, gone) : ignore;
  }
  if (request.method !== 'HEAD') return ignore;
  const { session } = stream;
  let cancel = watch(stream, () => {
    // Sending the headers closes the stream, although the client is still there and the handler is at work.
    if (stream.headersSent && session && !session.destroyed) cancel = watch(session, gone);
    else gone();
  });
  return () => cancel();
}

/** Something that is kept for each response. In a WeakMap it would keep the response alive until a full collection. */
export class Attachment<T> {
  readonly #key = Symbol('beanbus');

  get(response: RawResponse): T | undefined {
    return (response as unknown as Record<symbol, T>)[this.#key];
  }

  set(response: RawResponse, value: T): void {
    (response as unknown as Record<symbol, T>)[this.#key] = value;
  }
}
