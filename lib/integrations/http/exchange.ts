// Ties a context to one request and its response.
import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';

/** Listeners run in the context of whatever emits, which is the socket's. So body parsers would lose the request's. */
function emitWithin(scope: AsyncResource, emitter: EventEmitter, afterClose?: () => void): void {
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (event, ...args: unknown[]) => {
    try {
      return scope.runInAsyncScope(emit, undefined, event, ...args);
    } finally {
      if (event === 'close') afterClose?.();
    }
  };
}

/** For each socket, the ends of its pipelined requests. Node never closes a response that has not had its turn. */
const queued = new WeakMap<EventEmitter, Set<() => void>>();

function queueOf(socket: EventEmitter): Set<() => void> {
  let ends = queued.get(socket);
  if (!ends) {
    queued.set(socket, (ends = new Set()));
    socket.once('close', () => queued.get(socket)!.forEach((end) => end()));
  }
  return ends;
}

/** Runs `next`, and every listener of the two, in the current context. Calls `end` once, when the exchange is over. */
export function follow(request: IncomingMessage, response: ServerResponse, next: () => void, end: () => void): void {
  const gone = response.closed || request.socket.destroyed;
  const queue = gone || response.socket ? undefined : queueOf(request.socket);
  let ended = false;
  const endOnce = (): void => {
    if (ended) return;
    ended = true;
    queue?.delete(endOnce);
    end();
  };
  queue?.add(endOnce);
  const scope = new AsyncResource('beanbus.request');
  emitWithin(scope, request);
  emitWithin(scope, response, endOnce);
  try {
    next();
  } finally {
    if (gone) endOnce();
  }
}
