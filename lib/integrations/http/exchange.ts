import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import { Alarm } from '../../core/alarm.js';
import { Attachment, isAnswered, isGone, whenGone, type RawRequest, type RawResponse } from './connection.js';

/** Something that lasts as long as an exchange. */
export interface Participant {
  /** Milliseconds for which it outlasts a client that has left, unless the handler answers sooner. */
  readonly waitForHandler: number | undefined;
  end(): void;
  /** The handler has answered, after the client left and this was ended. */
  answeredLate(): void;
}

type Method = (...args: unknown[]) => unknown;

const exchanges = new Attachment<Exchange>();
const FAREWELLS = new Set<unknown>(['close', 'aborted', 'error']);

/** One request and its response. Runs their callbacks in the request's context, and ends each participant once. */
export class Exchange {
  readonly #response: RawResponse;
  /** Each live participant, with the asynchronous context that it began in and its wait for the handler. */
  readonly #participants = new Map<Participant, { readonly scope: AsyncResource; alarm?: Alarm }>();
  /** Those that were ended before the handler had answered. */
  readonly #cutShort: Participant[] = [];
  #scope = new AsyncResource('beanbus.request');
  #unwatch: (() => void) | undefined;
  #answered: boolean;
  #closed: boolean;
  #inFarewell = false;

  /** The exchange of the two. From now on, its callbacks run in the caller's context. */
  static of(request: RawRequest, response: RawResponse): Exchange {
    let exchange = exchanges.get(response);
    if (exchange) exchange.#scope = new AsyncResource('beanbus.request');
    else exchanges.set(response, (exchange = new Exchange(request, response)));
    return exchange;
  }

  private constructor(request: RawRequest, response: RawResponse) {
    this.#response = response;
    this.#answered = isAnswered(request, response);
    this.#closed = isGone(request, response);
    if (!this.#closed) this.#unwatch = whenGone(request, response, () => this.#close());
    this.#carryListeners(request);
    this.#carryListeners(response);
    this.#watchEnd(response as unknown as { end: Method });
    if (!response.socket) this.#carryWrites(response as unknown as { write: Method });
  }

  /** Runs `next`, and keeps the participant, which may be here already, until the exchange is over. */
  serve(participant: Participant, next: () => void): void {
    if (!this.#participants.has(participant)) this.#participants.set(participant, { scope: this.#scope });
    try {
      next();
    } finally {
      if (this.#closed) this.#release();
    }
  }

  /** Listeners run in the context of whatever emits: the socket's, or that of another request on it. */
  #carryListeners(emitter: EventEmitter): void {
    const emit = emitter.emit.bind(emitter);
    replace(emitter, 'emit', (event, ...args: unknown[]) => {
      const outer = this.#inFarewell;
      this.#inFarewell ||= FAREWELLS.has(event);
      try {
        return this.#scope.runInAsyncScope(emit, undefined, event, ...args);
      } finally {
        this.#inFarewell = outer;
        if (event === 'close' && emitter === this.#response) this.#close();
      }
    });
  }

  /** A pipelined response is written out by the one before it, whose context its callbacks would get. */
  #carryWrites(response: { write: Method }): void {
    const { write } = response;
    replace(response, 'write', (...args) => write.apply(response, args.map(bindIfCallback)));
  }

  #watchEnd(response: { end: Method }): void {
    const { end } = response;
    replace(response, 'end', (...args) => {
      this.#answer();
      return end.apply(response, args);
    });
  }

  #answer(): void {
    if (this.#answered) return;
    this.#answered = true;
    if (!this.#closed) return;
    // As when the client stays, the code that follows `end()` still has its beans.
    setImmediate(() => this.#release());
    const cutShort = this.#cutShort.splice(0);
    // A listener that ends the response because the client has left is only tidying up.
    if (!this.#inFarewell) for (const participant of cutShort) participant.answeredLate();
  }

  #close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#unwatch?.();
    this.#release();
  }

  /** Ends the participants, latest first, except those that wait for the handler. */
  #release(): void {
    for (const [participant, stay] of [...this.#participants].reverse()) {
      const wait = this.#answered ? 0 : participant.waitForHandler;
      if (wait) stay.alarm ??= stay.scope.runInAsyncScope(() => new Alarm(wait, () => this.#end(participant), false));
      else this.#end(participant);
    }
  }

  #end(participant: Participant): void {
    const stay = this.#participants.get(participant);
    if (!stay) return;
    this.#participants.delete(participant);
    stay.alarm?.stop();
    if (!this.#answered) this.#cutShort.push(participant);
    stay.scope.runInAsyncScope(() => participant.end());
  }
}

/** V8 puts a closure that is assigned straight to a property in the old generation, and so the request that it holds. */
function replace<T, Name extends keyof T>(target: T, name: Name, method: T[Name]): void {
  target[name] = method;
}

function bindIfCallback(argument: unknown): unknown {
  return typeof argument === 'function' ? AsyncResource.bind(argument as Method) : argument;
}
