import { ContainerClosedError } from '../../index.js';
import { inTime } from './failures.js';
import type { Argument, CommandOptions, Topology } from './topology.js';

/** Sends commands on the user's client, and knows which are still unanswered. */
export class Sender {
  readonly #unanswered = new Set<Promise<unknown>>();
  #open = true;

  constructor(
    private readonly client: object,
    private readonly topology: Topology,
    private readonly timeout: number,
  ) {}

  checkOpen(): void {
    if (!this.#open)
      throw new ContainerClosedError('This Redis connection has been closed.', 'Call connectRedis again.');
  }

  /** `what` and `fix` make the message of a timeout. */
  async send(key: string, args: Argument[], what: string, fix: string, options?: CommandOptions): Promise<unknown> {
    this.checkOpen();
    const sent = inTime(this.topology.send(key, args, this.#options(options)), this.timeout, what, fix);
    this.#unanswered.add(sent);
    try {
      return await sent;
    } finally {
      this.#unanswered.delete(sent);
    }
  }

  settled(): Promise<unknown> {
    return Promise.allSettled(this.#unanswered);
  }

  close(): Promise<unknown> {
    this.#open = false;
    return this.settled();
  }

  /** Our timeout rejects, sent or not. The client's then takes back a command that is still unsent. */
  #options(given: CommandOptions | undefined): CommandOptions {
    const timeout = this.timeout + 1;
    // A client's asap would send the events of one turn in reverse.
    const options = { timeout, asap: false, ...given };
    // Early releases of redis 5 have only a signal, which costs more.
    const isOffline = (this.client as { isReady?: boolean }).isReady === false;
    return isOffline ? { ...options, abortSignal: AbortSignal.timeout(timeout) } : options;
  }
}
