import { ContainerClosedError } from '../../index.js';
import type { Host } from '../../core/warnings.js';
import { Deadlines, type Lateness } from './deadlines.js';
import { refusalOf } from './failures.js';
import type { Argument, CommandOptions, Topology } from './topology.js';

/** Sends commands on the user's client, and knows which are still unanswered. */
export class Sender {
  readonly #unanswered: Deadlines;
  readonly #options: CommandOptions;
  #open = true;

  constructor(
    host: Host,
    private readonly client: object,
    private readonly topology: Topology,
    timeout: number,
  ) {
    this.#unanswered = new Deadlines(host, timeout, 'commands');
    // Our timeout rejects, sent or not. The client's then takes back a command that is still unsent.
    this.#options = { timeout: timeout + 1 };
    // A client's asap would send the events of one turn in reverse. An option that it lacks slows each command, so
    // this one is given only where it is needed.
    const { commandOptions, _commandOptions } = client as Record<string, CommandOptions | undefined>;
    if ((commandOptions ?? _commandOptions)?.asap) this.#options = { ...this.#options, asap: false };
  }

  checkOpen(): void {
    if (!this.#open)
      throw new ContainerClosedError('This Redis connection has been closed.', 'Call connectRedis again.');
  }

  send(key: string, args: Argument[], lateness: Lateness, given?: CommandOptions): Promise<unknown> {
    this.checkOpen();
    let options = given ? { ...this.#options, ...given } : this.#options;
    // Early releases of redis 5 have only a signal, which costs more.
    if ((this.client as { isReady?: boolean }).isReady === false)
      options = { ...options, abortSignal: AbortSignal.timeout(options.timeout!) };
    const { topology } = this;
    const sent = this.#unanswered.follow(topology.send(key, args, options), lateness);
    if (topology.recover) sent.catch((error) => refusalOf(error) ?? topology.recover!());
    return sent;
  }

  settled(): Promise<void> {
    return this.#unanswered.settled();
  }

  async close(): Promise<void> {
    this.#open = false;
    await this.settled();
    this.#unanswered.release();
  }
}
