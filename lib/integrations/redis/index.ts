import { readFire } from '../../bus/fire-arguments.js';
import { check, having } from '../../core/checks.js';
import { label } from '../../core/keys.js';
import { ContainerClosedError, InvalidArgumentError, Shutdown, type Container, type Key } from '../../index.js';
import { BroadcastReader } from './broadcast.js';
import { Connection, databaseOf, inTime, withdrawnAfter } from './connection.js';
import { GroupReader } from './group.js';
import { fieldsOf } from './message.js';
import { findRoute, readOptions } from './options.js';
import type { RedisOptions, Remote, Route } from './types.js';

export type { RedisClient, RedisOptions, Remote, Route } from './types.js';

/** Hides the caller's context, so that a connection made during one user's request does not deliver as that user. */
function asNobody(container: Container, work: () => void): void {
  const context = container.openContext('remote');
  try {
    context.run(work);
  } catch {
    // A container without storage cannot run a context, and has none to hide.
    work();
  }
}

/** Carries the routes' events between processes, over Redis Streams. It closes with the container. */
export async function connectRedis<const Keys extends readonly Key[]>(
  container: Container,
  options: RedisOptions<Keys>,
): Promise<Remote> {
  check(container, having('openContext'), 'The container of connectRedis');
  const { routes, tuning } = readOptions(options);
  const { client, prefix } = options;
  const { timeout } = tuning;
  const streamOf = ({ name }: Route): string => `${prefix}:${name}`;
  const database = await databaseOf(client, timeout);
  const connect = (): Connection => new Connection(client, timeout, database);
  const readers = routes
    .filter(({ receive }) => receive !== false)
    .map(
      (route) =>
        new (route.group ? GroupReader : BroadcastReader)(container, connect(), streamOf(route), route, tuning),
    );
  const publishing = new Set<Promise<unknown>>();
  let stopped: Promise<void> | undefined;
  let closed: Promise<void> | undefined;
  let open = true;

  async function publish(first: unknown, second?: unknown, third?: unknown): Promise<void> {
    const { key, qualifier, event } = readFire(first, second, third, 'publish');
    const route = findRoute(routes, key, qualifier);
    if (!route)
      throw new InvalidArgumentError(
        `No route carries ${label(key, qualifier)}.`,
        'Add one for exactly that key and qualifier.',
      );
    if (!open) throw new ContainerClosedError('This Redis connection has been closed.', 'Call connectRedis again.');
    const trim = route.maxLength === undefined ? [] : ['MAXLEN', String(route.maxLength)];
    const command = ['XADD', streamOf(route), ...trim, '*', ...fieldsOf(event, route, tuning.maxBytes)];
    // Our timeout rejects, sent or not. The client's then takes back a command that is still unsent.
    const sent = inTime(
      client.sendCommand(command, withdrawnAfter(client, timeout + 1)),
      timeout,
      'Redis did not confirm an event',
      'It may or may not have it. Publish it again if a duplicate does no harm.',
    );
    publishing.add(sent);
    try {
      await sent;
    } finally {
      publishing.delete(sent);
    }
  }

  async function finish(): Promise<void> {
    const outcomes = await Promise.allSettled(readers.map((reader) => reader.stop()));
    await Promise.allSettled(publishing);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  function stopReading(): Promise<void> {
    return (stopped ??= finish());
  }

  /** Handlers that are finishing may still publish. */
  function close(): Promise<void> {
    return (closed ??= stopReading().finally(() => {
      open = false;
      subscription.unsubscribe();
      return Promise.allSettled(publishing);
    }));
  }

  const subscription = container.events.subscribe(Shutdown, stopReading);
  // Also when the container is reset, or the module that connected unloads. A failure to stop is told only once.
  subscription.add(() => {
    const told = stopped !== undefined;
    close().catch((error) => told || container.report(error));
  });
  try {
    await Promise.all(readers.map((reader) => reader.prepare()));
  } catch (error) {
    await close();
    throw error;
  }
  asNobody(container, () => readers.forEach((reader) => reader.start()));
  return { publish, close, [Symbol.asyncDispose]: close };
}
