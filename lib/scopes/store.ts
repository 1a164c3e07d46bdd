import { isLive } from '../beans/cell.js';
import type { Bean, Cell, Home } from '../beans/model.js';
import type { Alarm } from '../core/alarm.js';

/** Up to this many cells are found faster, and kept smaller, in a list than in a Map. */
const LONGEST_LIST = 8;

/** What all the contexts of a container and its children share. */
export interface Realm {
  readonly ambient: object;
  /** Raising this ends every context at once, so that open ones need not be tracked. */
  readonly generation: number;
}

// A context's phases, in order.
export const OPEN = 0;
export const INVALIDATED = 1;
export const CLOSING = 2;
export const CLOSED = 3;

/** One context: the instances that live in it, and its place among the others. */
export class Store implements Home {
  phase: number = OPEN;
  ending = 0;
  nested: Set<Store> | undefined;
  idle: Alarm | undefined;
  /** The `Context` that users were given for it. */
  handle: object | undefined;
  onEnd: (() => unknown) | undefined;
  generation: number;
  #newest: Cell | undefined;
  #index: Map<Bean, Cell> | undefined;

  constructor(
    readonly realm: Realm,
    readonly scope: string,
    readonly id: unknown,
    readonly parent: Store | undefined,
  ) {
    this.generation = realm.generation;
  }

  get ended(): boolean {
    return this.phase === CLOSED || this.generation !== this.realm.generation;
  }

  encloses(scope: string): boolean {
    for (const nested of this.nested ?? []) if (nested.scope === scope || nested.encloses(scope)) return true;
    return false;
  }

  find(bean: Bean): Cell | undefined {
    this.idle?.restart();
    let cell = this.#index === undefined ? this.#search(bean) : this.#index.get(bean);
    if (cell !== undefined && !isLive(cell)) cell = undefined;
    return cell;
  }

  #search(bean: Bean): Cell | undefined {
    let cell = this.#newest;
    let passed = 0;
    for (; cell !== undefined && cell.bean !== bean; cell = cell.sibling) passed++;
    if (passed > LONGEST_LIST) this.#index = new Map(this.cells().map((each) => [each.bean, each]));
    return cell;
  }

  add(cell: Cell): void {
    cell.sibling = this.#newest;
    this.#newest = cell;
    this.#index?.set(cell.bean, cell);
  }

  /** Quick in practice, as the newest instances end first. */
  remove(cell: Cell): void {
    if (this.#newest === cell) {
      this.#newest = cell.sibling;
    } else {
      let newer = this.#newest;
      while (newer !== undefined && newer.sibling !== cell) newer = newer.sibling;
      if (newer !== undefined) newer.sibling = cell.sibling;
    }
    cell.sibling = undefined;
    if (this.#index?.get(cell.bean) === cell) this.#index.delete(cell.bean);
  }

  /** Its cells, those already ending included, oldest first. */
  cells(): Cell[] {
    let count = 0;
    for (let cell = this.#newest; cell !== undefined; cell = cell.sibling) count++;
    const cells = Array<Cell>(count);
    for (let cell = this.#newest; cell !== undefined; cell = cell.sibling) cells[--count] = cell;
    return cells;
  }
}
