import type { Container, Context } from '../../index.js';
import { hostOf } from '../host.js';

/** The sessions that the middleware has opened, kept to a number by ending those that have been idle longest. */
export class Sessions {
  readonly #container: Container;
  readonly #idleTimeout: number;
  readonly #limit: number;
  /** Those with no request in progress, in the order that they became so. */
  readonly #idle = new Map<unknown, Context>();
  /** The others, with their numbers of requests. */
  readonly #busy = new Map<unknown, { readonly session: Context; requests: number }>();
  /** Where timers do not outlive a request: when each idle session became so. A later request ends the overdue. */
  readonly #idleSince: WeakMap<Context, number> | undefined;

  constructor(container: Container, idleTimeout: number, limit: number, hasTimers = true) {
    this.#idleSince = hasTimers ? undefined : new WeakMap();
    this.#container = container;
    this.#idleTimeout = idleTimeout;
    this.#limit = limit;
  }

  /** Opens a request context in the session of that id. The session counts as busy until the request ends. */
  openRequest(id: unknown): Context {
    if (this.#idleSince) this.#expire(this.#idleSince);
    const session = this.#container.findContext('session', id) ?? this.#open(id);
    const idle = this.#idle.get(id);
    if (idle && this.#idle.delete(id)) this.#busy.set(id, { session: idle, requests: 0 });
    const use = this.#busy.get(id);
    // The application opened this one itself, and so decides when it ends.
    if (!use) return session.openContext('request');
    const onEnd = (): void => {
      if (--use.requests > 0 || this.#busy.get(id) !== use) return;
      this.#busy.delete(id);
      this.#idle.set(id, use.session);
      this.#idleSince?.set(use.session, Date.now());
      this.#trim();
    };
    const request = session.openContext('request', { onEnd });
    use.requests++;
    this.#trim();
    return request;
  }

  #open(id: unknown): Context {
    const onEnd = (): void => {
      this.#idle.delete(id);
      this.#busy.delete(id);
    };
    const idleTimeout = this.#idleSince ? undefined : this.#idleTimeout;
    const session = this.#container.openContext('session', { id, idleTimeout, onEnd });
    this.#idle.set(id, session);
    return session;
  }

  #trim(): void {
    while (this.#idle.size > 0 && this.#idle.size + this.#busy.size > this.#limit) {
      const [id, session] = this.#idle.entries().next().value!;
      this.#end(id, session);
    }
  }

  #expire(idleSince: WeakMap<Context, number>): void {
    for (const [id, session] of this.#idle) {
      if (Date.now() - idleSince.get(session)! < this.#idleTimeout) return;
      this.#end(id, session);
    }
  }

  #end(id: unknown, session: Context): void {
    this.#idle.delete(id);
    // The running request is another user's, and the session's hooks must not run as them.
    void hostOf(this.#container).detached(() => session.invalidate());
  }
}
