// Which cell answers for an instance's lifecycle, so that a bean that only passes it on does not run it again.
import { isObject } from '../core/keys.js';
import { NONE } from './bean.js';
import { cellsOf, extrasOf, running } from './cell.js';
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

/** The other live cell whose instance this is. */
function holderOf(cell: Cell, instance: object): Cell | undefined {
  const holder = claims.get(instance);
  if (holder && holder.state <= READY && holder !== cell.bean.cell) return holder;
  // The quick way to make a scoped instance leaves no claim.
  for (let home = cell.context; home; home = home.parent) {
    const found = home.cells().find((other) => other !== cell && other.value === instance);
    if (found) return found;
  }
  return undefined;
}

/** Settles which lifecycle methods are the cell's to call, for an instance that the container did not construct. */
export function takeOn(cell: Cell, instance: object): void {
  const { family } = cell.bean.site;
  if (!family.claiming) startClaiming(family);
  let lender: object | null = instance;
  let holder = holderOf(cell, instance);
  // What Object.create makes of another bean has that bean's methods. The search ends at the prototype of a class.
  while (
    !holder &&
    (lender = Object.getPrototypeOf(lender) as object | null) &&
    !Object.hasOwn(lender, 'constructor')
  ) {
    holder = holderOf(cell, lender);
  }
  cell.managed = true;
  if (!holder) return;
  const extras = extrasOf(cell);
  if (holder.bean.keeping === 'dependent' && !holder.extras?.entrusted) {
    // A dependent that nothing owns is its caller's, to pass on for good. It has started, and this cell will end it.
    extras.started =
      holder.bean !== cell.bean && Reflect.get(instance, 'onPostConstruct') === Reflect.get(lender!, 'onPostConstruct');
    holder.managed &&= holder.bean === cell.bean;
  } else if (lender === instance) {
    extras.borrowed = true;
    cell.managed = false;
  } else {
    extras.lender = lender!;
  }
}
