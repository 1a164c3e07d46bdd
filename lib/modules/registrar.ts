import type { Port } from '../bus/port.js';
import { isWanted } from '../core/checks.js';
import { Cleanups } from '../core/cleanups.js';
import { NONE } from '../core/collections.js';
import type { StrictError } from '../core/warnings.js';
import { duplicate } from '../instances/failures.js';
import { hasLifecycle } from '../instances/hooks.js';
import { Bean, labelOf, type Wrappers } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { checkDeps } from '../registry/deps.js';
import type { Layer } from '../registry/layer.js';
import { keysOf, type Registration } from '../registry/registration.js';
import { warn } from '../registry/warn.js';
import { Batch } from './batch.js';
import { interceptorEntry } from './interceptor-entry.js';
import type { Module } from './module.js';

/** The warning that a bean was registered with, for `validate` to list. */
export const warnings = new WeakMap<Bean, StrictError>();

/** An object that can be looked up without any of the user's code running. */
function isInert({ form, source, options }: Registration): boolean {
  const hooks = options.postConstruct ?? options.dispose ?? options.decorators?.[0] ?? options.interceptors?.[0];
  return form === 'value' && !hooks && !hasLifecycle(source);
}

/** A module, and those that it imports or has loaded. */
export interface Within {
  readonly module: Module;
  readonly uses: Set<Module>;
  /** Its beans are a test's fakes, from which no bean is private. */
  seesAll?: true;
}

/** Adds registrations to a container, on behalf of the container's user or of one module. */
export class Registrar {
  readonly port: Port;
  /** What must be undone when the module unloads, or the container is reset. */
  readonly cleanups: Cleanups;
  /** Gathers the registrations while a module is loading. */
  batch: Batch | undefined = undefined;
  registering = false;
  readonly beans: Set<Bean> | undefined;
  /** The endings of a module's children and layers, which hold consumers of its beans and so come first. */
  readonly beforeUnload = new Set<() => Promise<void> | undefined>();
  /** Where a module registers, whatever others push meanwhile. */
  layer: Layer | undefined = undefined;
  /** Set once its module unloads: why it can register nothing more. */
  retired: Error | undefined = undefined;

  constructor(
    readonly container: ContainerState,
    readonly module: string | undefined,
    /** The module that its beans are within, which for a child is the one that made it. */
    readonly within?: Within,
  ) {
    this.cleanups = module === undefined ? container.cleanups : new Cleanups();
    this.beans = module === undefined ? undefined : new Set();
    const cleanups = module === undefined ? [this.cleanups] : [this.cleanups, container.cleanups];
    this.port = { container, cleanups, home: undefined, context: undefined };
  }

  checkOpen(): void {
    this.container.checkOpen();
    if (this.retired) throw this.retired;
  }

  /** A module takes its changes with it. The container's own last as long as what they change. */
  onUnload(undo: () => void): void {
    if (this.module !== undefined) this.cleanups.add(undo);
  }

  /** Gives the new bean, unless a condition or `onConflict: 'keep'` has left it out. */
  register(registration: Registration, batch = this.batch, warning?: StrictError): Bean | undefined {
    const { container } = this;
    const { root } = container;
    const { environments, registerIf, decorators, interceptors, dependsOn } = registration.options;
    this.checkOpen();
    if (environments && !environments.some((name) => container.settings.environments.includes(name))) return undefined;
    if (!isWanted(registerIf, 'a registration')) return undefined;

    const layer = this.layer?.closing === false ? this.layer : container.top;
    const bean = new Bean(registration, container, this, layer, root.registered);
    if (registration.deps.length > 0 || dependsOn) checkDeps(bean);
    if (decorators ?? interceptors) bean.wrappers = this.#wrappersOf(bean);

    if (root.admits?.(bean) === false) return undefined;
    const replaced = this.#displaced(bean.registration, layer);
    if (replaced === undefined) return undefined;
    if (warning) {
      warn(container, warning, registration.source as object);
      warnings.set(bean, warning);
    }
    root.registered++;
    this.beans?.add(bean);
    if (root.dryRun && !isInert(registration)) bean.instances.paused++;
    if (batch) batch.add(bean, replaced);
    else if (replaced.length > 0 || bean.isEager) Batch.addAlone(bean, replaced);
    else container.add(bean);
    return bean;
  }

  #wrappersOf(bean: Bean): Wrappers {
    const { decorators = NONE, interceptors = NONE } = bean.options;
    return { decorators, interceptors: interceptors.map((each) => interceptorEntry(each, labelOf(bean), this)) };
  }

  /** The beans that a registration replaces, or `undefined` if it gives way to one. */
  #displaced(registration: Registration, layer: Layer): readonly Bean[] | undefined {
    const { key, options } = registration;
    if (options.as === undefined && layer.rivalsOf(registration, key).length === 0) return NONE;
    const policy = options.onConflict ?? this.container.settings.onConflict;
    const replaced = new Set<Bean>();
    const rivals = keysOf(registration).flatMap((each) =>
      layer.rivalsOf(registration, each).map((holder) => ({ each, holder })),
    );
    for (const { each, holder } of rivals) {
      if (holder.destroyed) continue;
      if (policy === 'keep') return undefined;
      if (policy === 'throw' || holder.options.destroyable === false) {
        const error = duplicate(each, holder, policy !== 'throw');
        if (this.container.root.dryRun?.push(error)) return undefined;
        throw error;
      }
      replaced.add(holder);
    }
    return [...replaced];
  }
}
