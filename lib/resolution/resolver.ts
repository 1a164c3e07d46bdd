import { EventsView } from '../bus/events.js';
import type { Port } from '../bus/port.js';
import { StreamsView } from '../bus/streams.js';
import type { Events, Streams } from '../bus/types.js';
import type { InstanceRecord } from '../instances/record.js';
import { cleanupsOf } from '../lifecycle/cancel.js';
import type { Resolver } from '../registry/types.js';
import { Lookups } from './lookups.js';
import { reachedContext, viewpoint, type Viewpoint } from './viewpoint.js';

/** The bus as one instance has it: its subscriptions end with it, and a scoped one hears only its own context. */
function portOf(from: Viewpoint): Port {
  const record = from.holder!;
  const { container, registrar } = record.bean;
  return {
    container,
    cleanups: [cleanupsOf(record), ...registrar.port.cleanups],
    home: record.owner && record.context,
    context: record.context && (() => reachedContext(from)),
  };
}

function signalOf(record: InstanceRecord): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(record.waiting?.cancellation?.reason);
  const cleanups = cleanupsOf(record);
  if (cleanups.ended) abort();
  else cleanups.add(abort);
  return controller.signal;
}

/** What a factory is given. Its bus and signal are made only if it asks for them. */
export class InstanceResolver extends Lookups implements Resolver {
  #made: { events?: Events; streams?: Streams; signal?: AbortSignal } | undefined;

  constructor(record: InstanceRecord) {
    super(viewpoint(record.bean.container, undefined, record));
  }

  get events(): Events {
    const from = Lookups.viewpointOf(this);
    return ((this.#made ??= {}).events ??= new EventsView(from.container.root.events, portOf(from)));
  }

  get streams(): Streams {
    const from = Lookups.viewpointOf(this);
    return ((this.#made ??= {}).streams ??= new StreamsView(from.container.root.streams, portOf(from)));
  }

  get signal(): AbortSignal {
    return ((this.#made ??= {}).signal ??= signalOf(Lookups.viewpointOf(this).holder!));
  }
}
