import { components } from '../core/components.js';
import { usersOf } from './bean.js';
import { READY, type Bean, type Cell } from './model.js';

function depthOf({ context }: Cell): number {
  let depth = 0;
  for (; context; context = context.parent) depth++;
  return depth;
}

/** A provided value uses nothing, however late it came. */
function birthOf(cell: Cell): number {
  return cell.bean.recipe === 'provided' ? 0 : cell.order;
}

/**
 * A bean becomes ready after all that it was given. What is still being made counts as the youngest of all, and what
 * lives in a context as younger than what lives around it, which its hooks may still look up.
 */
function byAge(a: Cell, b: Cell): number {
  const pending = Number(a.state < READY) - Number(b.state < READY);
  return pending || (a.context === b.context ? 0 : depthOf(a) - depthOf(b)) || birthOf(a) - birthOf(b);
}

/** Sorts cells so that each comes after those that it uses, and so must end before them. */
export function sortByUse(cells: Cell[]): Cell[] {
  for (let i = 1; i < cells.length; i++) if (byAge(cells[i - 1]!, cells[i]!) > 0) cells.sort(byAge);
  return cells.length > 1 && cells.some(reachesLate) ? sortByGraph(cells) : cells;
}

function reachesLate({ bean }: Cell): boolean {
  return bean.late;
}

/** A handle can reach a younger bean. Its holder is then moved ahead of that bean, and age still decides the rest. */
function sortByGraph(cells: Cell[]): Cell[] {
  const youngestFirst = cells.map((cell) => cell.bean).reverse();
  // Shared beans cannot order those of a context, whose ending must not cost as much as the whole graph.
  const users = usersOf(
    youngestFirst,
    youngestFirst.some(({ keeping }) => keeping === 'shared'),
  );
  const ranks = new Map<Bean, number>();
  components(youngestFirst, (bean) => users.get(bean)!).forEach((knot, rank) =>
    knot.forEach((bean) => ranks.set(bean, rank)),
  );
  return cells.sort((a, b) => ranks.get(b.bean)! - ranks.get(a.bean)!);
}
