import type { EventHub } from '../bus/event-hub.js';
import { EventsView } from '../bus/events.js';
import type { Port } from '../bus/port.js';
import type { StreamHub } from '../bus/stream-hub.js';
import { StreamsView } from '../bus/streams.js';
import type { Events, Streams } from '../bus/types.js';
import { lifetimeOf } from './cancel.js';
import { rememberCaptor } from './cell.js';
import { Lookups } from './lookups.js';
import type { Cell } from './model.js';
import type { Resolver } from './types.js';
import { currentContextFor, homeOfInstance } from './viewpoint.js';

export interface Hubs {
  readonly events: EventHub;
  readonly streams: StreamHub;
}

/** What a factory is given. Its bus and signal are made only if it asks for them. */
export class CellResolver extends Lookups implements Resolver {
  readonly #cell: Cell;
  readonly #hubs: Hubs;
  #events: Events | undefined;
  #streams: Streams | undefined;
  #signal: AbortSignal | undefined;

  constructor(cell: Cell, hubs: Hubs) {
    super(cell.bean.site, undefined, cell);
    this.#cell = cell;
    this.#hubs = hubs;
    rememberCaptor(cell);
  }

  get events(): Events {
    return (this.#events ??= new EventsView(this.#hubs.events, this.#port()));
  }

  get streams(): Streams {
    return (this.#streams ??= new StreamsView(this.#hubs.streams, this.#port()));
  }

  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController();
      const abort = (): void => controller.abort(this.#cell.extras!.cancellation?.reason);
      const lifetime = lifetimeOf(this.#cell);
      if (lifetime.ended) abort();
      else lifetime.add(abort);
      this.#signal = controller.signal;
    }
    return this.#signal;
  }

  #port(): Port {
    const cell = this.#cell;
    const { site, owner } = cell.bean;
    return {
      station: site,
      lifetimes: [lifetimeOf(cell), ...owner.port.lifetimes],
      home: homeOfInstance(cell),
      place: cell.context && (() => currentContextFor(site, cell)),
    };
  }
}
