// Loads and unloads modules. A module stays while anything holds it: a call of load, or a module that imports it.
import type { LoadOptions } from '../container/types.js';
import { BeanNotReadyError, CircularDependencyError } from '../core/bean-errors.js';
import { aBoolean, checkOptions } from '../core/checks.js';
import { outsideConstruction } from '../core/construction.js';
import { containerClosed } from '../core/errors.js';
import { show } from '../core/keys.js';
import { after, bounded, deferred, DONE, ignore, onFailure } from '../core/promises.js';
import { StrictError } from '../core/warnings.js';
import { asCancellation, isEchoOfCancellation } from '../lifecycle/cancel.js';
import { scheduleDestroy } from '../lifecycle/end-beans.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import type { Layer } from '../registry/layer.js';
import { warn } from '../registry/warn.js';
import { allReady } from '../resolution/readiness.js';
import { Batch } from './batch.js';
import { checkModule, registerFailure, runRegister, type Module } from './module.js';
import { Registrar } from './registrar.js';

/** Makes the container that a module's `register` is given. */
export type ViewMaker = (registrar: Registrar) => unknown;

/** One module in one container. */
interface Load {
  readonly module: Module;
  readonly registrar: Registrar;
  readonly layer: Layer;
  /** What it holds: its imports, and what it has loaded itself. */
  readonly held: Load[];
  holders: number;
  /** How many of its holders are calls of `load` on the container, which `unload` undoes. */
  calls: number;
  /** Settles when it and its imports have made their registrations. */
  registered: Promise<void>;
  /** Whether `registered` has resolved. */
  complete: boolean;
  /** It was loaded beside a different module of its name, with no word on which should stay. */
  warned: boolean;
  ready: Promise<void> | undefined;
  /** Rejects `registered`, if that is still open. */
  abort: (reason: Error) => void;
  /** Set from the moment that it starts to unload. */
  unloaded: Promise<void> | undefined;
  /** Drops it, whoever holds it, when its layer or container ends. */
  readonly evict: () => void;
}

const loadsByContainer = new WeakMap<ContainerState, Map<Module, Load>>();
const loadsByRegistrar = new WeakMap<Registrar, Load>();

function present(container: ContainerState, module: Module): Load | undefined {
  const found = loadsByContainer.get(container)?.get(module);
  return found?.unloaded || found?.layer.closing ? undefined : found;
}

/** An import is not loaded again if the container, or one that it descends from, has it. */
function inherited(container: ContainerState | undefined, module: Module): Load | undefined {
  return container && (present(container, module) ?? inherited(container.parent, module));
}

/** The load and all that it holds, imports first. */
function withHeld(load: Load, found = new Set<Load>()): Set<Load> {
  for (const each of load.held) if (!found.has(each)) withHeld(each, found);
  return found.add(load);
}

function begin(container: ContainerState, layer: Layer, module: Module, makeView: ViewMaker): Load {
  const loads = loadsByContainer.get(container) ?? new Map<Module, Load>();
  const registrar = new Registrar(container, module.name, { module, uses: new Set(module.imports) });
  registrar.batch = new Batch(container);
  registrar.registering = true;
  registrar.layer = layer;
  const load: Load = {
    module,
    registrar,
    layer,
    held: [],
    holders: 0,
    calls: 0,
    registered: DONE,
    complete: false,
    warned: false,
    ready: undefined,
    abort: ignore,
    unloaded: undefined,
    evict: () => void onFailure(drop([load]), container.report),
  };
  const former = loads.get(module)?.unloaded;
  loadsByContainer.set(container, loads.set(module, load));
  loadsByRegistrar.set(registrar, load);
  for (const { cleanups } of [container, load.layer]) cleanups.add(load.evict);
  load.registered = new Promise((resolve, reject) => {
    load.abort = reject;
    void after(register(load, former, makeView), resolve, (error) => {
      if (!load.unloaded) reject(error);
      else if (!isEchoOfCancellation(error)) container.report(error);
    });
  });
  return load;
}

async function register(load: Load, former: Promise<void> | undefined, makeView: ViewMaker): Promise<void> {
  const { module, registrar } = load;
  const { container } = registrar;
  // Its former instances may hold a port or a lock that the new ones need.
  await former;
  for (const imported of module.imports) {
    registrar.checkOpen();
    await hold(inherited(container, imported) ?? begin(container, load.layer, imported, makeView), load).registered;
  }
  registrar.checkOpen();
  try {
    await container.currentContext.run(undefined, () => runRegister(module, makeView(registrar)));
  } catch (error) {
    if (!container.root.dryRun?.push(registerFailure(error, module))) throw error;
  }
  load.complete = true;
}

function hold(load: Load, holder: Load | undefined): Load {
  if (holder && withHeld(load).has(holder)) {
    throw new CircularDependencyError(
      `Module ${show(holder.module.name)} loads ${show(load.module.name)}, which needs it in turn.`,
      'Move what they share into a third module, which both import.',
    );
  }
  if (holder) holder.held.push(load);
  else load.calls++;
  load.holders++;
  return load;
}

function beansOf(loads: readonly Load[]): Bean[] {
  return loads.flatMap(({ registrar }) => [...registrar.beans!]);
}

/** Those of a load and of what it holds that have made their registrations, and could still be taken back. */
function uncommitted(load: Load): Load[] {
  return [...withHeld(load)].filter(({ registrar, complete }) => complete && registrar.batch);
}

async function makeReady(load: Load): Promise<void> {
  await load.registered;
  const loads = uncommitted(load);
  for (const { registrar } of loads) registrar.registering = false;
  const own = (): Bean[] =>
    beansOf(loads)
      .filter((bean) => !bean.container.departing.has(bean))
      .sort((a, b) => a.index - b.index);
  if (!load.registrar.container.root.dryRun) await allReady(load.registrar.container, undefined, own);
}

function commit(load: Load): void {
  for (const { registrar } of uncommitted(load)) {
    registrar.batch?.commit();
    registrar.batch = undefined;
  }
}

function loadedTwice({ name }: Module): StrictError {
  return new StrictError(
    'MODULE_LOADED_TWICE',
    `A different module named ${show(name)} is loaded already, as after a hot reload.`,
    'Pass { replace: true } to load, which unloads the former one first, or { replace: false } to keep both.',
  );
}

function loadsOf(container: ContainerState): Load[] {
  return [...(loadsByContainer.get(container)?.keys() ?? [])].flatMap((module) => present(container, module) ?? []);
}

/** The module and all that it imports, directly or not. */
export function withImports(module: Module): Set<Module> {
  const modules = new Set([module]);
  for (const each of modules) for (const imported of each.imports) modules.add(imported);
  return modules;
}

/** Those of a module and its imports that a load would add. */
function newcomers(container: ContainerState, module: Module): Module[] {
  return [...withImports(module)].filter((each) => !(each === module ? present : inherited)(container, each));
}

/** The loads of other modules that have the name of a newcomer. */
function formerEditions(container: ContainerState, module: Module): Load[] {
  const wanted = withImports(module);
  const names = new Set(newcomers(container, module).map(({ name }) => name));
  return loadsOf(container).filter((each) => names.has(each.module.name) && !wanted.has(each.module));
}

/** Warns of the newcomers that have the name of a loaded module or of one another, and gives them. */
function warnOfNamesakes(container: ContainerState, module: Module): Module[] {
  const names = new Set(loadsOf(container).map((each) => each.module.name));
  const namesakes = newcomers(container, module).filter(({ name }) => names.has(name) || !names.add(name));
  for (const each of namesakes) warn(container, loadedTwice(each), each);
  return namesakes;
}

/** The warnings of its loads that still hold. */
export function warningsOfLoads(container: ContainerState): StrictError[] {
  const loads = loadsOf(container);
  return loads
    .filter((each) => each.warned && loads.some((other) => other !== each && other.module.name === each.module.name))
    .map(({ module }) => loadedTwice(module));
}

/** Loads a module for the container's user, or for the module that `by` belongs to. */
export async function load(by: Registrar, module: Module, makeView: ViewMaker, options?: LoadOptions): Promise<void> {
  const { container } = by;
  checkModule(module, 'The argument of load');
  // A number is the index that `modules.map` passes.
  if (typeof options !== 'number') checkOptions(options, { replace: aBoolean }, 'load');
  // A reset in progress would take the module with it.
  if (container.resetting) await container.resetting;
  by.checkOpen();
  for (let former; options?.replace && (former = formerEditions(container, module)).length > 0; by.checkOpen()) {
    await onFailure(drop(former), container.report);
  }
  const namesakes = options?.replace === undefined ? warnOfNamesakes(container, module) : [];
  by.within?.uses.add(module);
  const holder = loadsByRegistrar.get(by);
  const loading = hold(
    present(container, module) ??
      outsideConstruction(() => begin(container, by.layer ?? container.top, module, makeView)),
    holder,
  );
  try {
    await (loading.ready ??= makeReady(loading));
    loading.registrar.checkOpen();
    for (const each of withHeld(loading)) each.warned ||= namesakes.includes(each.module);
    // What a module loads while it is itself loading stands or falls with it.
    if (!by.batch) commit(loading);
  } catch (error) {
    loading.ready = undefined;
    await onFailure(release(loading, holder), container.report);
    throw error;
  }
}

/** Settles as the loads that are in progress do. */
export function loadsInProgress(container: ContainerState): Promise<unknown> {
  return Promise.all([...(loadsByContainer.get(container)?.values() ?? [])].flatMap(({ ready }) => ready ?? []));
}

export async function unload(by: Registrar, module: Module): Promise<void> {
  const { container } = by;
  checkModule(module, 'The argument of unload');
  const loaded = loadsByContainer.get(container)?.get(module);
  if (!loaded || loaded.unloaded) return loaded?.unloaded;
  try {
    if (loaded.registrar.batch && loaded.ready) {
      await bounded(loaded.ready.catch(ignore), container, () => `The load of module ${show(module.name)}`);
    }
  } finally {
    await release(loaded, loadsByRegistrar.get(by));
  }
}

/** Undoes one `hold`, if there is one to undo. */
function release(load: Load, holder: Load | undefined): Promise<void> {
  if (load.unloaded) return load.unloaded;
  if (holder ? !holder.held.includes(load) : load.calls === 0) return DONE;
  if (holder) holder.held.splice(holder.held.indexOf(load), 1);
  else load.calls--;
  return --load.holders === 0 ? drop([load]) : DONE;
}

/** Unloads the modules, and those that only they hold, in one ending so that consumers go first. */
function drop(loads: Load[]): Promise<void> {
  const [unloaded, finish] = deferred();
  for (const each of loads) {
    const { container } = each.registrar;
    const reason = container.closure
      ? containerClosed(container.name)
      : new BeanNotReadyError(
          `Module ${show(each.module.name)} has been unloaded.`,
          'Load it again, and make its registrations before register() ends.',
        );
    each.unloaded = unloaded;
    each.abort((each.registrar.retired = asCancellation(reason)));
    for (const { cleanups } of [container, each.layer]) cleanups.delete(each.evict);
    for (const held of each.held.splice(0)) if (--held.holders === 0 && !held.unloaded) loads.push(held);
  }
  const teardown = new Teardown(false).schedule(() => {
    for (const { module, registrar } of loads) {
      const listed = loadsByContainer.get(registrar.container)!;
      if (listed.get(module)?.registrar === registrar) listed.delete(module);
      registrar.cleanups.end(registrar.container.report);
    }
    finish();
  });
  scheduleDestroy(
    teardown,
    beansOf(loads),
    loads.flatMap(({ registrar }) => registrar.batch?.tainted() ?? []),
  );
  for (const { registrar } of loads) registrar.batch?.restore();
  for (const { registrar } of loads) for (const step of registrar.beforeUnload) teardown.schedule(step);
  return teardown.run();
}
