// Finds a bean's instance, or starts making it: the first half of the one construction pipeline.
import type { Need } from '../core/dependencies.js';
import { BeanNotReadyError } from '../core/errors.js';
import { chainOf, link, NONE, prerequisitesOf, see } from './bean.js';
import { createCell, extrasOf, homeOf, isCurrent, isSettled, markLate, publish, running } from './cell.js';
import {
  alreadyProvided,
  circular,
  contextEnded,
  homeless,
  MAX_DEPTH,
  notFound,
  notProvided,
  pathFor,
  refused,
  tooDeep,
} from './failures.js';
import { handOut } from './hand-out.js';
import { fail, markReady, perform, receive, suspend, type Stage } from './initialise.js';
import { hasLifecycle, hasPostConstruct, isPromise } from './lifecycle.js';
import { CONSTRUCTING, PENDING, READY, type Bean, type Cell, type Home, type Site } from './model.js';
import { discard } from './teardown.js';
import { addTargets, checkNotWaitingForCaller, notReady, waitFor, type Targets } from './waiting.js';

type Args = readonly unknown[] | undefined;
type Constructor = new (...args: unknown[]) => unknown;
type Factory = (...args: unknown[]) => unknown;

/** The bean's instance, now. */
export function resolve(bean: Bean, context: Home | undefined, args?: Args): unknown {
  if (bean.warm) return bean.value;
  const { spare } = bean;
  if (args === undefined) {
    if (spare !== undefined) return makePlain(bean, spare, context);
    if (bean.plain && context !== undefined && bean.keeping === 'scoped') return resolvePlainScoped(bean, context);
  }
  return take(obtain(bean, context, args, false));
}

function take(cell: Cell): unknown {
  try {
    if (cell.state !== READY) throw notReady(cell);
    return handOut(cell);
  } catch (error) {
    discard(cell);
    throw error;
  }
}

/**
 * The bean's cell, ready or pending. With `patient`, a pending dep leaves a new cell pending too; without, it
 * ends the attempt before the constructor has run.
 */
export function obtain(bean: Bean, context: Home | undefined, args: Args, patient: boolean): Cell {
  if (bean.chain === undefined) prepareChain(bean, patient);
  const first = patient ? constructWhenDepsAreReady : constructNow;
  if (bean.keeping === 'dependent') {
    checkNotRecursive(bean, args);
    bean.spare = undefined;
    return start(bean, context, args, first);
  }
  const home = bean.keeping === 'scoped' ? homeFor(bean, context) : undefined;
  const cell = home === undefined ? bean.cell : home.find(bean);
  if (cell === undefined) return start(bean, home, args, first);
  if (cell.state < PENDING) throw circular(pathFor(bean.key));
  if (cell.state === PENDING) checkNotWaitingForCaller(cell);
  return cell;
}

/**
 * Making an interceptor of `interceptAll` can make this very bean, so it comes first. The bean's own are made once its
 * deps are ready, as is one that has met a pending bean, since they may use those.
 */
function prepareChain(bean: Bean, patient: boolean): void {
  const waits = patient && (bean.deps.length > 0 || bean.traits.dependsOn !== undefined);
  try {
    bean.site.chainFor(bean, waits);
  } catch (error) {
    if (!patient || !(error instanceof BeanNotReadyError) || !(waits || bean.live > 0)) throw error;
  }
}

export function homeFor(bean: Bean, context: Home | undefined): Home {
  if (context?.ended) throw contextEnded(context, pathFor(bean.key));
  const home = homeOf(bean.scope, context);
  if (home === undefined || home.ended) throw homeless(bean, context);
  return home;
}

/** A dependent may ask for its own kind only with other arguments, as when it builds a tree. */
function checkNotRecursive(bean: Bean, args: Args = NONE): void {
  for (let asker = running.current; asker && (asker.state < READY || asker.extras?.outlived); asker = asker.parent) {
    if (asker.bean !== bean) continue;
    const former = asker.extras?.args ?? NONE;
    if (former.length === args.length && former.every((arg, i) => Object.is(arg, args[i]))) {
      throw circular(pathFor(bean.key));
    }
  }
}

function depthBelow(parent: Cell | undefined, bean: Bean): number {
  if (parent === undefined) return 1;
  if (parent.depth >= MAX_DEPTH) throw tooDeep(pathFor(bean.key));
  return parent.depth + 1;
}

/** A new cell for the bean, in the place where look-ups will find it. */
function admit(bean: Bean, context: Home | undefined): Cell {
  const home = bean.keeping === 'scoped' ? context : undefined;
  if (bean.ending > 0 || home?.ending) throw refused(bean, home);
  const cell = createCell(bean, context, running.current, depthBelow(running.current, bean));
  if (bean.keeping !== 'dependent') publish(cell);
  return cell;
}

function start(bean: Bean, context: Home | undefined, args: Args, first: Stage<undefined>): Cell {
  const cell = admit(bean, context);
  if (args !== undefined) extrasOf(cell).args = args;
  // Whoever happens to ask first must leave no trace, such as a tenant, in a bean that all users share.
  if (bean.scope === 'application') bean.site.family.ambient.origin.runInAsyncScope(perform, undefined, cell, first);
  else perform(cell, first);
  // Its own constructor may have ended it.
  checkNotCancelled(cell);
  return cell;
}

/** The pipeline for a dependent that has had no hooks so far. It allocates nothing unless this instance has some. */
function makePlain(bean: Bean, cell: Cell, context: Home | undefined): unknown {
  const parent = running.current;
  cell.depth = depthBelow(parent, bean);
  cell.parent = parent;
  cell.context = context;
  bean.spare = undefined;
  const made = constructPlain(cell, parent);
  if (cell.extras !== undefined || (bean.recipe !== 'class' && (hasLifecycle(made) || isPromise(made))))
    return finishSlowly(cell, made);
  cell.parent = cell.context = undefined;
  if (bean.plain) bean.spare = cell;
  return made;
}

/** The pipeline for a scoped class with no interceptors, decorators or post-construct hooks. */
function resolvePlainScoped(bean: Bean, context: Home): unknown {
  const home = homeFor(bean, context);
  const found = home.find(bean);
  if (found !== undefined && found.state === READY && found.extras === undefined) return found.value;
  if (found !== undefined || home !== context) return take(obtain(bean, context, undefined, false));
  const cell = admit(bean, home);
  const made = constructPlain(cell, cell.parent);
  if (cell.extras !== undefined || !bean.plain || hasPostConstruct(made as object)) return finishSlowly(cell, made);
  cell.value = made;
  cell.managed = true;
  markReady(cell);
  return made;
}

/** As `perform` would construct it, for a cell whose context is current already. */
function constructPlain(cell: Cell, parent: Cell | undefined): unknown {
  running.current = cell;
  let made;
  try {
    made = construct(cell);
  } catch (error) {
    running.current = parent;
    throw fail(cell, error);
  }
  running.current = parent;
  return made;
}

function checkNotCancelled({ extras }: Cell): void {
  if (extras?.cancellation) throw extras.cancellation.reason;
}

function finishSlowly(cell: Cell, made: unknown): unknown {
  perform(cell, receive, made);
  checkNotCancelled(cell);
  return take(cell);
}

function constructNow(cell: Cell): void {
  const { bean, context } = cell;
  for (const need of prerequisitesOf(bean)) {
    const unsignalled = gather(bean.site, need, context, undefined, false).find((each) => !isSettled(each));
    if (unsignalled) throw notReady(unsignalled);
  }
  receive(cell, construct(cell));
}

/** `gathered` are the deps that it has waited for. One that has ended meanwhile is asked for again. */
function constructWhenDepsAreReady(cell: Cell, gathered?: Cell[][]): void {
  const { bean, context } = cell;
  const { site } = bean;
  checkNotCancelled(cell);
  cell.state = CONSTRUCTING;
  if (bean.linkedAt !== site.version) link(bean);
  const targets: Targets = new Map();
  for (const need of gathered ? NONE : prerequisitesOf(bean)) {
    addTargets(targets, gather(site, need, context, undefined, true), true);
  }
  const needs = bean.needs!;
  const deps = needs.map((need, i) => {
    if (gathered?.[i]!.every(isCurrent)) return gathered[i]!;
    return need.via ? [] : gather(site, need, context, undefined, true);
  });
  for (const cells of deps) addTargets(targets, cells, false);
  if (targets.size > 0) return suspend(cell, waitFor(targets, true), () => constructWhenDepsAreReady(cell, deps));
  chainOf(bean);
  const values = needs.map((need, i) => (need.via ? supply(site, need, context) : deliver(need, deps[i]!)));
  receive(cell, callWith(cell, values));
}

/** Gives a provided bean its instance in the context of its scope. Providing the same value again does nothing. */
export function provide(bean: Bean, context: Home, value: unknown): void {
  const home = homeFor(bean, context);
  const present = home.find(bean);
  if (present && !Object.is(present.extras!.args![0], value)) throw alreadyProvided(bean);
  if (!present) start(bean, home, [value], (cell) => receive(cell, value));
}

/** Resolves the deps and calls the constructor or factory. Short lists are passed without building an array. */
function construct(cell: Cell): unknown {
  const { bean, context } = cell;
  if (bean.linkedAt !== bean.site.version) link(bean);
  const { links, source } = bean;
  const count = links.length;
  const isClass = bean.recipe === 'class';
  if (count > 4 || cell.extras !== undefined || !(isClass || bean.recipe === 'factory')) {
    return callWith(cell, dependencies(bean, context));
  }
  if (count === 0) return isClass ? new (source as Constructor)() : (source as Factory)();
  const a = dependency(bean, 0, context);
  if (count === 1) return isClass ? new (source as Constructor)(a) : (source as Factory)(a);
  const b = dependency(bean, 1, context);
  if (count === 2) return isClass ? new (source as Constructor)(a, b) : (source as Factory)(a, b);
  const c = dependency(bean, 2, context);
  if (count === 3) return isClass ? new (source as Constructor)(a, b, c) : (source as Factory)(a, b, c);
  const d = dependency(bean, 3, context);
  return isClass ? new (source as Constructor)(a, b, c, d) : (source as Factory)(a, b, c, d);
}

function callWith(cell: Cell, values: unknown[]): unknown {
  const { recipe, source, site } = cell.bean;
  const args = cell.extras?.args ?? NONE;
  switch (recipe) {
    case 'class':
      return new (source as Constructor)(...values, ...args);
    case 'factory':
      return (source as Factory)(...values, ...args);
    case 'resolver':
      return (source as Factory)(site.resolverFor(cell), ...args);
    case 'value':
      return source;
    case 'provided':
      throw notProvided(cell);
  }
}

function dependencies(bean: Bean, context: Home | undefined): unknown[] {
  return bean.links.map((_, position) => dependency(bean, position, context));
}

function dependency(bean: Bean, position: number, context: Home | undefined): unknown {
  const target = bean.links[position];
  if (target === undefined) return supply(bean.site, bean.needs![position]!, context);
  return target.warm ? target.value : resolve(target, context);
}

/** Records that the current construction, resolver or handle uses `bean`. */
export function noteUse(bean: Bean): void {
  const user = running.current;
  if (user === undefined) return;
  see(user.bean, bean);
  if (user.state >= READY) markLate(user);
}

/** The beans that meet a need. A missing one is an error unless the need allows it. */
export function meet(site: Site, { key, qualifier, all, optional }: Need): Bean[] {
  const bean = all ? undefined : site.find(key, qualifier);
  if (bean === undefined && (site.closed || !(all || optional))) throw notFound(site, key, qualifier);
  const beans = bean ? [bean] : all ? site.findAll(key) : [];
  beans.forEach(noteUse);
  return beans;
}

/** What a need injects, now. */
export function supply(site: Site, need: Need, context: Home | undefined, args?: Args): unknown {
  if (need.via) return site.handleFor(need, running.current!);
  if (need.all) return deliver(need, gather(site, need, context, args, false));
  const [bean] = meet(site, need);
  return bean && resolve(bean, context, args);
}

/** The cells that meet a need. Unless `patient`, all of them are ready. */
export function gather(site: Site, need: Need, context: Home | undefined, args: Args, patient: boolean): Cell[] {
  const cells: Cell[] = [];
  try {
    for (const bean of meet(site, need)) {
      const cell = obtain(bean, context, args, patient);
      cells.push(cell);
      if (!patient && cell.state !== READY) throw notReady(cell);
    }
    return cells;
  } catch (error) {
    cells.forEach(discard);
    throw error;
  }
}

/** Hands out the ready cells of a need, in the shape that it asks for. */
export function deliver(need: Need, cells: Cell[], each: (cell: Cell) => unknown = handOut): unknown {
  try {
    return need.all ? cells.map((cell) => each(cell)) : cells[0] && each(cells[0]);
  } catch (error) {
    cells.forEach(discard);
    throw error;
  }
}
