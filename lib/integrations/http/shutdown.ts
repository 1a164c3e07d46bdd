import type { Server } from 'node:net';
import { Shutdown } from '../../container/announcements.js';
import { stateOf, type Container } from '../../container/container.js';
import { Alarm } from '../../core/alarm.js';
import { aDuration, check, checkOptions, having, type Rule } from '../../core/checks.js';
import { InvalidArgumentError } from '../../core/errors.js';
import { CLOSE_TIMEOUT } from '../../core/promises.js';
import { InProgress } from './in-progress.js';
import { OpenConnections } from './open-connections.js';

/** The options of `stopOnShutdown`. */
export interface StopOnShutdownOptions {
  /** Milliseconds for which requests may finish. The default is four fifths of the container's `closeTimeout`. */
  readonly grace?: number;
}

const aServer: Rule = [
  "a server of node:http, https or http2, such as what Express's listen() gives, or Fastify's app.server",
  having('close', 'listen', 'prependListener')[1],
];

/** On `Shutdown`, stops accepting, lets requests finish for `grace` milliseconds, and then closes every connection. */
export function stopOnShutdown(container: Container, server: Server, options: StopOnShutdownOptions = {}): void {
  check(container, having('openContext'), 'The container of stopOnShutdown');
  check(server, aServer, 'The server of stopOnShutdown');
  checkOptions(options, { grace: aDuration }, 'stopOnShutdown');
  const { closeTimeout, toldOfShutdown } = stateOf(container);
  const isLimited = closeTimeout !== Infinity;
  if (isLimited && options.grace && options.grace >= closeTimeout) {
    throw new InvalidArgumentError(
      `A grace of ${options.grace} ms does not fit in the container's closeTimeout of ${closeTimeout} ms, so beans would end under requests in progress.`,
      'Lower grace, or raise closeTimeout above it.',
    );
  }
  const { grace = 0.8 * (isLimited ? closeTimeout : CLOSE_TIMEOUT) } = options;
  const connections = new OpenConnections(server);

  async function stopServer(): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      const alarm = new Alarm(grace, resolve);
      connections
        .drain()
        .then(() => InProgress.of(container).none())
        .finally(() => alarm.stop())
        .then(resolve, reject);
    });
    await connections.cut();
  }

  // A signal may come while the app is still starting.
  if (toldOfShutdown) stopServer().catch((error) => container.report(error));
  else container.events.subscribe(Shutdown, stopServer);
}
