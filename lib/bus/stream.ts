import type { Subscription } from 'rxjs';
import type { ContextState } from '../contexts/context-state.js';
import { Subject } from '../core/rxjs.js';

/** A Subject takes linear time to drop an observer, so a large audience is spread over several. */
const OBSERVERS_PER_SUBJECT = 256;

interface Audience {
  readonly subjects: Set<Subject<unknown>>;
  newest: Subject<unknown> | undefined;
  seats: number;
}

/** The observers and the latest value of one key and qualifier. */
export class Stream {
  /** The last value fired, which may still be queued. */
  latest: unknown = undefined;
  /** The last value that was, or is being, delivered. */
  delivered: unknown = undefined;
  deliveries = 0;
  /** Values in the queue. */
  waiting = 0;
  /** Under `undefined` are those who hear everything, and under a context those who hear what is fired within it. */
  readonly #audiences = new Map<ContextState | undefined, Audience>();

  constructor(
    readonly name: string,
    /** Called when it has no observer and no value, and so is not worth keeping. */
    private readonly forget: () => void,
  ) {}

  /** Adds an observer, until `subscription` closes. */
  observe(
    home: ContextState | undefined,
    subscription: Subscription,
    next: (value: unknown) => void,
    complete: () => void,
  ): void {
    const audience = this.#audiences.get(home) ?? { subjects: new Set(), newest: undefined, seats: 0 };
    this.#audiences.set(home, audience);
    if (!audience.newest?.observed || audience.seats === 0) {
      audience.subjects.add((audience.newest = new Subject()));
      audience.seats = OBSERVERS_PER_SUBJECT;
    }
    audience.seats--;
    const subject = audience.newest;
    const joinedAt = this.deliveries;
    const seat = subject.subscribe({
      next: (value) => {
        if (this.deliveries !== joinedAt) next(value);
      },
      complete,
    });
    subscription.add(() => {
      seat.unsubscribe();
      if (subject.observed || !audience.subjects.delete(subject) || audience.subjects.size > 0) return;
      this.#audiences.delete(home);
      if (this.#audiences.size === 0 && this.deliveries + this.waiting === 0) this.forget();
    });
  }

  deliver(value: unknown, context: ContextState | undefined): void {
    this.delivered = value;
    this.deliveries++;
    this.#tell(undefined, value);
    for (; context; context = context.parent) this.#tell(context, value);
  }

  complete(): void {
    for (const { subjects } of this.#audiences.values()) for (const subject of subjects) subject.complete();
  }

  #tell(home: ContextState | undefined, value: unknown): void {
    const audience = this.#audiences.get(home);
    if (audience) for (const subject of audience.subjects) subject.next(value);
  }
}
