// What the keys `Events`, `Streams` and `InjectionPoint` inject.
import { EventsView } from '../bus/events.js';
import type { Port } from '../bus/port.js';
import { StreamsView } from '../bus/streams.js';
import { Events, type Streams } from '../bus/types.js';
import { InvalidArgumentError } from '../core/errors.js';
import { nameOf, type Key } from '../core/keys.js';
import { infoOf } from '../instances/info.js';
import { READY, type InstanceRecord } from '../instances/record.js';
import { cleanupsOf } from '../lifecycle/cancel.js';
import { checkInjectionPoint } from '../registry/deps.js';
import { InjectionPoint } from '../registry/types.js';
import { reachedContext, viewpoint } from './viewpoint.js';

/** The bus as one instance has it: its subscriptions end with it, and a scoped one hears only its own context. */
function portOf(record: InstanceRecord): Port {
  const { container, registrar } = record.bean;
  return {
    container,
    cleanups: [cleanupsOf(record), ...registrar.port.cleanups],
    home: record.owner && record.context,
    context: record.context && (() => reachedContext(viewpoint(container, undefined, record))),
  };
}

export function eventsFor(record: InstanceRecord): Events {
  return new EventsView(record.bean.container.root.events, portOf(record));
}

export function streamsFor(record: InstanceRecord): Streams {
  return new StreamsView(record.bean.container.root.streams, portOf(record));
}

export function builtInFor(key: Key, record: InstanceRecord | undefined): unknown {
  if (!record || (key === InjectionPoint && record.state >= READY)) {
    throw new InvalidArgumentError(
      `${nameOf(key)} is given only to a bean that is being made.`,
      'Put it in deps, inject or @Inject. Outside a bean, the bus is container.events and container.streams.',
    );
  }
  if (key !== InjectionPoint) return key === Events ? eventsFor(record) : streamsFor(record);
  const { bean, parent } = record;
  checkInjectionPoint(bean);
  return { consumer: parent && infoOf(parent.bean), qualifier: bean.qualifier } satisfies InjectionPoint;
}
