/** @module beanbus/redis */
import { readFire } from '../../bus/fire-arguments.js';
import { check, having } from '../../core/checks.js';
import { NONE } from '../../core/collections.js';
import { label } from '../../core/keys.js';
import { InvalidArgumentError, Shutdown, type Container, type Key } from '../../index.js';
import { hostOf } from '../host.js';
import { BroadcastReader } from './broadcast.js';
import { keyPrefixOf, topologyOf } from './client.js';
import { Connection } from './connection.js';
import { DeadLetters } from './dead-letters.js';
import type { Lateness } from './deadlines.js';
import { GroupReader } from './group.js';
import { fieldsOf } from './message.js';
import { findRoute, namedRoute, readOptions } from './options.js';
import { Sender } from './sender.js';
import type { RedisOptions, Remote, Route } from './types.js';

export type { DeadLetter, RedisClient, RedisOptions, Remote, Route } from './types.js';

const UNCONFIRMED: Lateness = [
  'Redis did not confirm an event',
  'It may or may not have it. Publish it again if a duplicate does no harm.',
];

/** Carries the routes' events between processes, over Redis Streams. It closes with the container. */
export async function connectRedis<const Keys extends readonly Key[]>(
  container: Container,
  options: RedisOptions<Keys>,
): Promise<Remote> {
  check(container, having('openContext'), 'The container of connectRedis');
  const { routes, tuning } = readOptions(options);
  const { client } = options;
  const { timeout } = tuning;
  const host = hostOf(container);
  if (routes.some(({ context }) => context)) host.checkStorage();
  const prefix = keyPrefixOf(options, host) + options.prefix;
  const streamOf = ({ name }: Route): string => `${prefix}:${name}`;
  const received = routes.filter(({ receive }) => receive !== false);
  const topology = await host.detached(() => topologyOf(client, host, received.map(streamOf)[0], timeout));
  const sender = new Sender(host, client, topology, timeout);
  const readers = received.map((route) => {
    const Reader = route.group ? GroupReader : BroadcastReader;
    return new Reader(container, new Connection(topology, timeout), streamOf(route), route, tuning);
  });
  let stopped: Promise<void> | undefined;
  let closed: Promise<void> | undefined;

  async function publish(first: unknown, second?: unknown, third?: unknown): Promise<void> {
    const { key, qualifier, event } = readFire(first, second, third, 'publish');
    const route = findRoute(routes, key, qualifier);
    if (!route)
      throw new InvalidArgumentError(
        `No route carries ${label(key, qualifier)}.`,
        'Add one for exactly that key and qualifier.',
      );
    sender.checkOpen();
    const stream = streamOf(route);
    const trim = route.maxLength === undefined ? [] : ['MAXLEN', String(route.maxLength)];
    const send = (trace: readonly string[]): Promise<unknown> =>
      sender.send(
        stream,
        ['XADD', stream, ...trim, '*', ...fieldsOf(event, route, tuning.maxBytes), ...trace],
        UNCONFIRMED,
      );
    await (host.tracer?.()?.send('redis', route.name, send) ?? send(NONE));
  }

  function lettersOf(given: unknown, call: string): DeadLetters {
    const route = namedRoute(routes, given, call);
    return new DeadLetters(sender, streamOf(route), route, tuning);
  }

  async function finish(): Promise<void> {
    const outcomes = await Promise.allSettled(readers.map((reader) => reader.stop()));
    await sender.settled();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  function stopReading(): Promise<void> {
    return (stopped ??= finish());
  }

  /** Handlers that are finishing may still publish. */
  function close(): Promise<void> {
    return (closed ??= stopReading().finally(() => {
      subscription.unsubscribe();
      return sender.close();
    }));
  }

  const subscription = container.events.subscribe(Shutdown, stopReading);
  // Also when the container is reset, or the module that connected unloads. A failure to stop is told only once.
  subscription.add(() => {
    const told = stopped !== undefined;
    close().catch((error) => told || container.report(error));
  });
  try {
    // Sockets and timers keep the context in which they are made, and a reader's outlive whoever connected.
    await host.detached(() => Promise.all(readers.map((reader) => reader.prepare())));
  } catch (error) {
    await close();
    throw error;
  }
  host.detached(() => readers.forEach((reader) => reader.start()));
  return {
    publish,
    deadLetters: (route, paging) => lettersOf(route, 'deadLetters').list(paging),
    redrive: async (route, ids) => lettersOf(route, 'redrive').redrive(ids),
    close,
    [Symbol.asyncDispose]: close,
  };
}
