import { onFailure } from '../../core/promises.js';
import { StrictError } from '../../core/warnings.js';
import type { Container, Context } from '../../index.js';
import { hostOf } from '../host.js';
import { Attachment, type RawResponse } from './connection.js';
import type { Participant } from './exchange.js';
import { InProgress } from './in-progress.js';

/** One call of `requestContext`, with the options that it was given. */
export interface Mount {
  readonly container: Container;
  readonly idleTimeout: number;
  readonly maxSessions: number;
  readonly waitForHandler: number | undefined;
}

/** The live visits of each exchange, latest first. Only the response tells whose they are: the current context may be anyone's. */
const visits = new Attachment<Visit[]>();

/** The context that a mount has opened for a request, which later mounts join. */
export class Visit implements Participant {
  waitForHandler: number | undefined;
  readonly mount: Mount;
  readonly context: Context;
  readonly sessionId: unknown;
  readonly #response: RawResponse;

  /** The exchange's latest live visit whose context `container` can use: its own, or that of a relative. */
  static find(response: RawResponse, container: Container): Visit | undefined {
    return visits.get(response)?.find((visit) => visit.#serves(container));
  }

  constructor(response: RawResponse, mount: Mount, context: Context, sessionId: unknown) {
    this.#response = response;
    this.mount = mount;
    this.context = context;
    this.sessionId = sessionId;
    this.waitForHandler = mount.waitForHandler;
    visits.set(response, [this, ...(visits.get(response) ?? [])]);
    InProgress.of(mount.container).add();
  }

  /** Takes on another mount's `waitForHandler`, if it is longer. */
  waitAtLeast(waitForHandler: number | undefined): void {
    if (waitForHandler !== undefined) this.waitForHandler = Math.max(waitForHandler, this.waitForHandler ?? 0);
  }

  /** Runs `work` in its context, or in the one that the app has since entered within it. */
  resume(work: () => void): void {
    if (this.mount.container.findContext('request') === this.context) work();
    else this.context.run(work);
  }

  end(): void {
    const live = visits.get(this.#response)!;
    live.splice(live.indexOf(this), 1);
    InProgress.of(this.mount.container).remove();
    void onFailure(this.context.destroy(), (error) => this.mount.container.report(error));
  }

  answeredLate(): void {
    if (this.waitForHandler !== undefined) return;
    const { container } = this.mount;
    const warning = new StrictError(
      'ENDED_UNDER_HANDLER',
      "A handler answered after its client had left, so its request's beans were ended while it was running.",
      'Pass requestContext { waitForHandler: 30_000 } to keep them until it answers, or 0 to end them when the client leaves.',
    );
    try {
      hostOf(container).warn(warning, this.mount);
    } catch (error) {
      container.report(error);
    }
  }

  #serves(container: Container): boolean {
    const isSeen = (): boolean => container.findContext('request') !== undefined;
    const host = hostOf(container);
    try {
      return host.detached(() => this.context.run(isSeen));
    } catch {
      // The app has ended the context, or closed its container.
      return false;
    }
  }
}
