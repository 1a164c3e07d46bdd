// Which cell answers for an instance's lifecycle, so that a bean that only passes it on does not run it again.
import { isObject } from '../core/keys.js';
import { NONE } from './bean.js';
import { cellsOf, running } from './cell.js';
import { READY, type Cell, type Family } from './model.js';

const claims = new WeakMap<object, Cell>();

/** Notes that `value`, an instance or a wrapper for it, is the cell's. */
export function claim(cell: Cell, value: unknown): void {
  if (isObject(value) && !cell.extras?.borrowed) claims.set(value, cell);
}

/** A weak entry would triple the cost of making a class's instance, so those are noted only once somebody asks. */
function startClaiming(family: Family): void {
  family.claiming = true;
  const cells = family.allBeans().flatMap(cellsOf);
  for (let asker = running.current; asker; asker = asker.parent) cells.push(asker);
  for (const cell of cells) {
    if (cell.bean.recipe === 'class') claim(cell, cell.extras?.inner?.at(-1) ?? cell.value);
    for (const owned of cell.extras?.owned ?? NONE) cells.push(owned);
  }
}

export function isBorrowed(cell: Cell, instance: unknown): boolean {
  const { family } = cell.bean.site;
  if (!family.claiming) startClaiming(family);
  const holder = claims.get(instance as object);
  if (holder && holder.state <= READY && holder !== cell.bean.cell) {
    // A dependent that nothing owns is its caller's, to pass on for good.
    return holder.bean.keeping !== 'dependent' || holder.extras?.entrusted === true;
  }
  // The quick way to make a scoped instance leaves no claim.
  for (let home = cell.context; home; home = home.parent) {
    if (home.cells().some((other) => other !== cell && other.value === instance)) return true;
  }
  return false;
}
