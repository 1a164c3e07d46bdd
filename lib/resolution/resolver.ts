import type { Events, Streams } from '../bus/types.js';
import type { WithArgs } from '../core/dependencies.js';
import type { ArgsOf, Key, QualifierOptions, ValueOf } from '../core/keys.js';
import { READY, type InstanceRecord } from '../instances/record.js';
import { running } from '../instances/running.js';
import { cleanupsOf } from '../lifecycle/cancel.js';
import type { Resolver } from '../registry/types.js';
import { findUsed } from '../registry/usage.js';
import { eventsFor, streamsFor } from './built-ins.js';
import { Lookups, VIEWPOINT, type LookupOptions } from './lookups.js';
import { resolveIn } from './resolve.js';
import { viewpoint, type Viewpoint } from './viewpoint.js';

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
  readonly #record: InstanceRecord;
  #made: { events?: Events; streams?: Streams; signal?: AbortSignal } | undefined;

  constructor(record: InstanceRecord) {
    super();
    this.#record = record;
  }

  [VIEWPOINT](): Viewpoint {
    return viewpoint(this.#record.bean.container, undefined, this.#record);
  }

  override get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  override get(key: Key, options?: LookupOptions): unknown {
    const record = this.#record;
    const isMaking = options === undefined && running.current === record && record.state < READY;
    const bean = isMaking ? findUsed(record.bean, key) : undefined;
    return bean === undefined ? super.get(key, options as never) : resolveIn(bean, record.context);
  }

  get events(): Events {
    return ((this.#made ??= {}).events ??= eventsFor(this.#record));
  }

  get streams(): Streams {
    return ((this.#made ??= {}).streams ??= streamsFor(this.#record));
  }

  get signal(): AbortSignal {
    return ((this.#made ??= {}).signal ??= signalOf(this.#record));
  }
}
