import { deferred, onFailure } from '../../core/promises.js';
import type { Container, Context } from '../../index.js';
import { VIEWPOINT } from '../../resolution/lookups.js';
import { hostOf } from '../host.js';
import { InProgress } from '../http/in-progress.js';

/** The live visit of each request, which an inner wrapper joins. */
const visits = new WeakMap<Request, Visit>();

/** The context that has been opened for a request. */
export class Visit {
  readonly container: Container;
  readonly request: Request;
  readonly sessionId: unknown;
  /** Resolves when its beans have ended. */
  readonly ended: Promise<void>;
  readonly #context: Context;
  readonly #settle: (outcome: Promise<void>) => void;
  #isOver = false;

  /** The request's visit, if the caller is running in it and `container` can use its context. */
  static find(request: Request, container: Container): Visit | undefined {
    const visit = visits.get(request);
    const current = visit && container.findContext('request');
    return current && current[VIEWPOINT]().home === visit.#context[VIEWPOINT]().home ? visit : undefined;
  }

  constructor(container: Container, context: Context, request: Request, sessionId: unknown) {
    this.container = container;
    this.request = request;
    this.sessionId = sessionId;
    this.#context = context;
    [this.ended, this.#settle] = deferred();
    // A framework's test may call the handler with a URL, or with nothing.
    if (typeof request === 'object' && request) visits.set(request, this);
    InProgress.of(container).add();
  }

  /** Runs `work` in its context. If the app has ended that, it runs as nobody, since the caller may be another user. */
  run<T>(work: () => Promise<T>): Promise<T> {
    try {
      return this.#context.run(work);
    } catch {
      return hostOf(this.container).detached(work);
    }
  }

  end(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    if (visits.get(this.request) === this) visits.delete(this.request);
    InProgress.of(this.container).remove();
    this.#settle(onFailure(this.#context.destroy(), (error) => this.container.report(error)));
  }
}
