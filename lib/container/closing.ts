// The endings that reach everything: reset and close.
import { drain } from '../bus/drain.js';
import { Outcomes } from '../bus/outcomes.js';
import type { ContextState } from '../contexts/context-state.js';
import { NONE } from '../core/collections.js';
import { deferred, ignore } from '../core/promises.js';
import { makersOf } from '../interception/chain.js';
import { prepareInterceptors, scheduleDestroy } from '../lifecycle/end-beans.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { Registrar } from '../modules/registrar.js';
import { ContainerState } from '../registry/container-state.js';
import { announce, Shutdown } from './announcements.js';
import { onPopSteps } from './layers.js';
import type { ChildOptions } from './types.js';

function fireShutdown(container: ContainerState, teardown: Teardown): void {
  const audience = container.tree().filter((each) => !each.toldOfShutdown);
  for (const each of audience) each.toldOfShutdown = true;
  const fail = (error: unknown): void => (container.closed ? container.report(error) : teardown.fail(error));
  // The ending waits for these deliveries with all the others, and takes each failure as it comes.
  announce(container, Shutdown, audience, Object.assign(new Outcomes(), { fail })).errors.forEach(fail);
}

function closeChildren(container: ContainerState, teardown: Teardown): void {
  // Scheduled one by one, so that the youngest closes first.
  for (const child of container.children) teardown.schedule(() => closeWithParent(child, teardown));
}

function destroyEverything(container: ContainerState, teardown: Teardown, final: boolean): void {
  prepareInterceptors(container.ownBeans());
  container.closing ||= final;
  const { commonInterceptors } = container;
  // One that still has its onPop was pushed while a reset was waiting. It stays, as one pushed later would.
  const layers = container.layers.slice(1).filter(({ onPop }) => !onPop || !teardown.runsHooks);
  for (const layer of layers) layer.closing = true;
  teardown.schedule(() => {
    container.commonInterceptors = container.commonInterceptors.filter((each) => !commonInterceptors.includes(each));
    container.dropLayers(layers);
  });
  scheduleDestroy(teardown, [...container.ownBeans(), ...makersOf(commonInterceptors)]);
}

/** What a root container has beyond its beans and subscriptions. */
function clearShared({ parent, root }: ContainerState): void {
  if (parent) return;
  root.contexts.closeAll();
  root.streams.closeAll();
}

/** Contexts can be opened while an ending waits. A steady flow of them must not hold it up for ever. */
const MOST_ROUNDS = 10;

/** Tells of an ending while every bean still lives, and closes the children. */
function takeLeave(container: ContainerState, teardown: Teardown): void {
  const { contexts } = container.root;
  const told = new Set<ContextState>();
  const announceEnd = (round: number): Promise<void> | undefined => {
    const untold = !container.parent && contexts.isObserved ? contexts.known().filter((each) => !told.has(each)) : NONE;
    if (untold.length === 0) return undefined;
    for (const each of untold) told.add(each);
    if (round > 0 && round < MOST_ROUNDS) teardown.schedule(() => announceEnd(round + 1));
    return contexts.announceEnd(untold);
  };
  if (!teardown.runsHooks) return closeChildren(container, teardown);
  teardown.schedule(
    () => announceEnd(0),
    ...onPopSteps(container, container.layers),
    () => closeChildren(container, teardown),
    () => announceEnd(1),
  );
}

export function reset(container: ContainerState, teardown: Teardown): Promise<void> {
  if (container.closure) return container.closure.catch(ignore);
  container.started = undefined;
  const [resetting, finish] = deferred();
  container.resetting = resetting;
  return teardown
    .schedule(
      () => takeLeave(container, teardown),
      () => destroyEverything(container, teardown, false),
      () => container.cleanups.clear(container.report),
      () => clearShared(container),
      () => {
        if (container.resetting === resetting) container.resetting = undefined;
        finish();
      },
    )
    .run();
}

function scheduleClose(container: ContainerState, teardown: Teardown, done: () => void): void {
  teardown.schedule(
    () => fireShutdown(container, teardown),
    // While all is still in place, for the deliveries to children too.
    () => container.tree().forEach((each) => teardown.schedule(() => drain(each))),
    () => takeLeave(container, teardown),
    () => destroyEverything(container, teardown, true),
    // For what the hooks have fired.
    () => drain(container),
    () => {
      container.closed = true;
      container.cleanups.end(container.report);
      container.invalidate();
      container.parent?.children.delete(container);
      clearShared(container);
      container.onClosed?.();
      done();
    },
  );
}

function closeWithParent(child: ContainerState, teardown: Teardown): Promise<void> | undefined {
  if (child.closure) return child.closure.catch(ignore);
  child.closure = new Promise((resolve) => scheduleClose(child, teardown, resolve));
  return undefined;
}

export function close(container: ContainerState): Promise<void> {
  if (container.closure) return container.closure;
  const [closure, settle] = deferred();
  // In place before any hook runs, since a hook may call close again.
  container.closure = closure;
  const teardown = new Teardown(false);
  scheduleClose(container, teardown, ignore);
  settle(teardown.run());
  return closure;
}

/** A child that a module makes closes when the module unloads. */
export function openChild(by: Registrar, options: ChildOptions): ContainerState {
  by.checkOpen();
  const child = new ContainerState(options, by.container, by.container.services);
  const end = (): Promise<void> => close(child);
  if (by.module !== undefined) by.beforeUnload.add(end);
  const forget = (): unknown => by.beforeUnload.delete(end);
  child.onClosed = forget;
  return child;
}
