import { NONE } from '../core/collections.js';
import type { ParsedDep } from '../core/dependencies.js';
import { liveRecord } from '../instances/lists.js';
import { READY } from '../instances/record.js';
import { running } from '../instances/running.js';
import type { Bean } from '../registry/bean.js';
import { reachedContext, type Viewpoint } from './viewpoint.js';

/** Remembers which bean a handle has found, so that reaching a ready instance again takes no look-up. */
export class Shortcut {
  #bean: Bean | undefined;
  #version = -1;

  constructor(readonly from: Viewpoint) {}

  /** Called once a look-up has succeeded, and so has recorded the use. */
  learn({ key, qualifier, all }: ParsedDep): void {
    const { container } = this.from;
    this.#bean = all ? undefined : container.find(key, qualifier);
    this.#version = container.version;
  }

  /** The instance, if it can be handed out with nothing else to do. */
  peek(): unknown {
    const { from } = this;
    const bean = this.#bean;
    if (bean === undefined || this.#version !== from.container.version || from.home?.ended) return undefined;
    // A construction that uses someone else's handle has a use of its own to record.
    if (from.holder === undefined && running.current !== undefined) return undefined;
    if (bean.lifetime !== 'scoped' || bean.chain !== NONE) return bean.value;
    const record = liveRecord(bean, reachedContext(from));
    return record?.state === READY && record.layers === undefined && !record.context!.ended ? record.value : undefined;
  }
}
