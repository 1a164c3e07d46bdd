// What `instance(dep)` and `proxy(dep)` inject.
import { anArray, check, checkOptions, oneQualifier, type Rules } from '../core/checks.js';
import type { Instance, Need } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isClass, isObject, label, nameOf, show } from '../core/keys.js';
import { DONE, promised } from '../core/promises.js';
import { noteHandle, targetsOf } from './bean.js';
import { createCell, extrasOf, markLate, rememberCaptor, running } from './cell.js';
import { pathFor, unproxiable } from './failures.js';
import { fetchWhenReady } from './fetch.js';
import { standIn } from './forwarding.js';
import { handOut } from './hand-out.js';
import { LIFECYCLE_METHODS } from './lifecycle.js';
import { READY, type Cell, type Home, type Site } from './model.js';
import { deliver, gather, meet, resolve } from './resolve.js';
import { Teardown } from './teardown.js';
import { reachFrom, type Viewpoint } from './viewpoint.js';

type Options = { readonly args?: readonly unknown[] };

const handleRules: Rules = { args: anArray };

/** The cells of the dependents that handles have made. Each lasts only as long as its instance is referred to. */
const madeByHandles = new WeakMap<object, Cell>();

function handOutAndRemember(cell: Cell): unknown {
  const value = handOut(cell);
  if (cell.bean.keeping === 'dependent' && isObject(value)) madeByHandles.set(value, cell);
  return value;
}

/** Has the holder end before whatever its handle for `need` reaches. */
function hold(holder: Cell, need: Need): void {
  // Having extras keeps the holder's cell from being used for another instance.
  extrasOf(holder);
  rememberCaptor(holder);
  markLate(holder);
  noteHandle(holder.bean, need);
}

export class InstanceHandle implements Instance<unknown, unknown[]> {
  readonly #from: Viewpoint;
  readonly #need: Need;

  constructor(from: Viewpoint, need: Need) {
    this.#from = from;
    this.#need = need;
    const holder = from.holder ?? running.current;
    // Qualifiers that find nothing are left out, as they could come from users' input and pile up.
    if (holder && (need.qualifier === undefined || this.isResolvable())) hold(holder, need);
  }

  get(options?: Options): unknown {
    const need = this.#need;
    return this.#reach(options, (context) =>
      deliver(need, gather(this.#from.site, need, context, options?.args, false), handOutAndRemember),
    );
  }

  getAsync(options?: Options): Promise<unknown> {
    return promised(() =>
      this.#reach(options, (context) =>
        fetchWhenReady(this.#from.site, this.#need, context, options?.args, handOutAndRemember),
      ),
    );
  }

  isResolvable(): boolean {
    return targetsOf(this.#from.site, this.#need).some((bean) => !bean.doomed);
  }

  select(qualifier: unknown): InstanceHandle {
    check(qualifier, oneQualifier, 'The qualifier of select');
    return new InstanceHandle(this.#from, { ...this.#need, qualifier });
  }

  destroy(bean: unknown): Promise<void> {
    if (this.#need.all && Array.isArray(bean) && !madeByHandles.has(bean)) {
      return new Teardown(true).end(bean.flatMap((each) => this.#cellOf(each) ?? [])).run();
    }
    const cell = this.#cellOf(bean);
    return cell ? new Teardown(true).end([cell]).run() : DONE;
  }

  #cellOf(value: unknown): Cell | undefined {
    if (isObject(value)) return madeByHandles.get(value);
    // A primitive, such as a file descriptor, has no identity to be found by, so it is taken on trust.
    const bean = this.#from.site.find(this.#need.key, this.#need.qualifier);
    if (bean?.keeping !== 'dependent' || value === undefined) return undefined;
    return { ...createCell(bean, undefined, undefined, 0), state: READY, value };
  }

  #reach(options: Options | undefined, look: (context: Home | undefined) => unknown): unknown {
    checkOptions(options, handleRules, 'Instance.get');
    return reachFrom(this.#from, look);
  }
}

function clientProxy(from: Viewpoint, need: Need): object {
  const { key, qualifier } = need;
  const current = (context: Home | undefined): object => {
    const bean = meet(from.site, need)[0]!;
    if (bean.keeping === 'dependent') throw unproxiable(bean, pathFor(key));
    const value = resolve(bean, context);
    if (isObject(value)) return value;
    throw new InvalidArgumentError(
      `${label(key, qualifier)} is ${show(value)}, and only an object can be proxied.`,
      `Inject instance(${nameOf(key)}) instead.`,
    );
  };
  const target = (): object => reachFrom(from, current);
  const ofItsKind = Object.create(isClass(key) ? (key.prototype as object) : Object.prototype) as object;
  return standIn(ofItsKind, {
    target,
    // It must not be taken for a promise, nor ended in place of the bean behind it.
    hides: (property) => property === 'then' || LIFECYCLE_METHODS.includes(property),
    sample() {
      try {
        return target();
      } catch {
        // `instanceof` and logging must work outside a context too. A real access throws the same error again.
        return ofItsKind;
      }
    },
  });
}

export function handleFor(site: Site, need: Need, holder: Cell): unknown {
  const bean = site.find(need.key, need.qualifier);
  if (need.optionalHandle && !need.all && !bean) return undefined;
  if (need.via === 'proxy' && bean?.keeping === 'dependent') throw unproxiable(bean, pathFor(need.key));
  hold(holder, need);
  const from = { site, home: undefined, holder };
  return need.via === 'proxy' ? clientProxy(from, need) : new InstanceHandle(from, need);
}
