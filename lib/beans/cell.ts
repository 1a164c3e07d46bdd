import { construction } from '../core/construction.js';
import { nameOf } from '../core/keys.js';
import { cool, NONE } from './bean.js';
import { CONSTRUCTING, READY, type Bean, type Cell, type Extras, type Home } from './model.js';

/** The cell whose construction, resolver or handle is looking something up right now. */
export const running = construction as { current: Cell | undefined };

/** A cell's value until its factory has given one. */
export const UNMADE: unique symbol = Symbol();

export function createCell(bean: Bean, context: Home | undefined, parent: Cell | undefined, depth: number): Cell {
  return {
    bean,
    context,
    state: CONSTRUCTING,
    value: UNMADE,
    parent,
    depth,
    order: 0,
    managed: false,
    extras: undefined,
    newer: undefined,
    older: undefined,
    sibling: undefined,
  };
}

export function extrasOf(cell: Cell): Extras {
  return (cell.extras ??= {});
}

/** Whether a look-up may be given this cell. */
export function isLive(cell: Cell): boolean {
  return cell.state <= READY && cell.extras?.cancellation === undefined;
}

/** Live, and built on no layer that has been popped. */
export function isCurrent(cell: Cell): boolean {
  return isLive(cell) && ![...(cell.extras?.layers ?? NONE)].some((layer) => layer.lifetime.ended);
}

/** Ready, and signalled so if its bean asks for that. */
export function isSettled(cell: Cell): boolean {
  return cell.state === READY && (!cell.bean.traits.signalsReady || cell.extras?.signalled === true);
}

/** Puts the cell where an ending will find it. */
export function enlist(cell: Cell): void {
  const { bean } = cell;
  const older = bean.cells;
  if (older === cell || cell.newer !== undefined) return;
  if (older !== undefined) older.newer = cell;
  cell.older = older;
  bean.cells = cell;
}

export function delist(cell: Cell): void {
  const { bean, newer, older } = cell;
  if (newer !== undefined) newer.older = older;
  else if (bean.cells === cell) bean.cells = older;
  if (older !== undefined) older.newer = newer;
  cell.newer = cell.older = undefined;
  if (bean.keeping === 'scoped') cell.context!.remove(cell);
}

/** The listed cells of a bean, newest first. */
export function cellsOf(bean: Bean): Cell[] {
  const cells = [];
  for (let cell = bean.cells; cell; cell = cell.older) cells.push(cell);
  return cells;
}

/** Makes a new shared or scoped cell the one that look-ups find. */
export function publish(cell: Cell): void {
  const { bean } = cell;
  enlist(cell);
  bean.live++;
  if (bean.keeping === 'shared') bean.cell = cell;
  else cell.context!.add(cell);
}

/** Takes a live cell out of the reach of look-ups. A destroyed bean stays registered until its last one goes. */
export function withdraw(cell: Cell): void {
  const { bean } = cell;
  if (bean.keeping === 'dependent') return;
  if (bean.cell === cell) {
    bean.cell = undefined;
    cool(bean);
  }
  bean.site.changed();
  if (--bean.live === 0 && bean.doomed) bean.site.remove(bean);
}

/** The names of the beans being made, from the outermost down to `cell`. */
export function pathTo(cell: Cell | undefined): string[] {
  const path = [];
  for (; cell; cell = cell.parent) path.push(nameOf(cell.bean.key));
  return path.reverse();
}

/** The shared or scoped bean that holds, for its whole life, what `cell` is given in `context`. */
export function captorOf(cell: Cell | undefined, context: Home | undefined): Bean | undefined {
  for (; cell && cell.context === context && !cell.extras?.reaching; cell = cell.parent) {
    const captor = cell.bean.keeping === 'dependent' ? cell.extras?.captor : cell.bean;
    if (captor) return captor;
  }
  return undefined;
}

/** Notes a dependent's captor for look-ups that come after its construction, when `parent` is gone. */
export function rememberCaptor(cell: Cell): void {
  if (cell.bean.keeping !== 'dependent') return;
  const captor = captorOf(cell, cell.context);
  if (captor) extrasOf(cell).captor = captor;
}

export function markLate({ bean, extras }: Cell): void {
  bean.late = true;
  if (extras?.captor) extras.captor.late = true;
}

/** The nearest context of a scope, from `context` outwards. */
export function homeOf(scope: string, context: Home | undefined): Home | undefined {
  while (context !== undefined && context.scope !== scope) context = context.parent;
  return context;
}

/** As `homeOf`, but work that has outlived its context reaches none around it. */
export function activeHome(scope: string, context: Home | undefined): Home | undefined {
  return context?.ended ? undefined : homeOf(scope, context);
}

/** The live instance of a shared or scoped bean, as seen from `context`. */
export function liveCell(bean: Bean, context: Home | undefined): Cell | undefined {
  return bean.keeping === 'scoped' ? activeHome(bean.scope, context)?.find(bean) : bean.cell;
}
