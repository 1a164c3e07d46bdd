// The endings that reach everything: reset and close.
import { Teardown } from '../beans/teardown.js';
import { drain } from '../bus/drain.js';
import { ignore } from '../core/promises.js';
import { announce, Shutdown } from './announcements.js';
import { prepareInterceptors, scheduleDestroy } from './ending.js';
import { makersOf } from './interception.js';
import type { Registrar } from './registrar.js';
import { Registry } from './registry.js';
import type { ChildOptions } from './types.js';

function fireShutdown(registry: Registry, teardown: Teardown): void {
  const audience = registry.tree().filter((each) => !each.toldOfShutdown);
  for (const each of audience) each.toldOfShutdown = true;
  const { errors, deliveries } = announce(registry, Shutdown, audience);
  const fail = (error: unknown): void => (registry.closed ? registry.report(error) : teardown.fail(error));
  errors.forEach(fail);
  for (const delivery of deliveries) delivery.catch(fail);
}

function closeChildren(registry: Registry, teardown: Teardown): void {
  // Scheduled one by one, so that the youngest closes first.
  for (const child of registry.children) teardown.schedule(() => closeWithParent(child, teardown));
}

function destroyEverything(registry: Registry, teardown: Teardown, final: boolean): void {
  prepareInterceptors(registry.ownBeans());
  registry.closing ||= final;
  const { commonInterceptors } = registry;
  const layers = registry.layers.slice(1);
  for (const layer of layers) layer.closing = true;
  teardown.schedule(() => {
    registry.commonInterceptors = registry.commonInterceptors.filter((each) => !commonInterceptors.includes(each));
    registry.dropLayers(layers);
  });
  scheduleDestroy(teardown, [...registry.ownBeans(), ...makersOf(commonInterceptors)]);
}

/** What a root container has beyond its beans and subscriptions. */
function clearShared({ parent, family }: Registry): void {
  if (parent) return;
  family.contexts.closeAll();
  family.streams.closeAll();
}

export function reset(registry: Registry): Promise<void> {
  if (registry.closure) return registry.closure.catch(ignore);
  registry.started = undefined;
  const teardown = new Teardown(false);
  let finish!: () => void;
  const resetting = (registry.resetting = new Promise((resolve) => (finish = resolve)));
  return teardown
    .schedule(
      () => closeChildren(registry, teardown),
      () => destroyEverything(registry, teardown, false),
      () => registry.lifetime.clear(registry.report),
      () => clearShared(registry),
      () => {
        if (registry.resetting === resetting) registry.resetting = undefined;
        finish();
      },
    )
    .run();
}

function scheduleClose(registry: Registry, teardown: Teardown, done: () => void): void {
  teardown.schedule(
    () => fireShutdown(registry, teardown),
    // While all is still in place, for the deliveries to children too.
    () => registry.tree().forEach((each) => teardown.schedule(() => drain(each))),
    () => closeChildren(registry, teardown),
    () => destroyEverything(registry, teardown, true),
    // For what the hooks have fired.
    () => drain(registry),
    () => {
      registry.closed = true;
      registry.lifetime.end(registry.report);
      registry.invalidate();
      registry.parent?.children.delete(registry);
      clearShared(registry);
      registry.onClosed?.();
      done();
    },
  );
}

function closeWithParent(child: Registry, teardown: Teardown): Promise<void> | undefined {
  if (child.closure) return child.closure.catch(ignore);
  child.closure = new Promise((resolve) => scheduleClose(child, teardown, resolve));
  return undefined;
}

export function close(registry: Registry): Promise<void> {
  if (registry.closure) return registry.closure;
  let settle!: (outcome: Promise<void>) => void;
  // In place before any hook runs, since a hook may call close again.
  const closure = (registry.closure = new Promise((resolve) => (settle = resolve)));
  const teardown = new Teardown(false);
  scheduleClose(registry, teardown, ignore);
  settle(teardown.run());
  return closure;
}

/** A child that a module makes closes when the module unloads. */
export function openChild(by: Registrar, options: ChildOptions): Registry {
  by.checkOpen();
  const child = new Registry(options, by.registry);
  const end = (): Promise<void> => close(child);
  if (by.module !== undefined) by.preludes.add(end);
  child.onClosed = () => by.preludes.delete(end);
  return child;
}
