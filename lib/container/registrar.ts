import { createBean, isEager, labelOf, NONE } from '../beans/bean.js';
import { duplicate } from '../beans/failures.js';
import { hasLifecycle } from '../beans/lifecycle.js';
import type { Bean, Owner } from '../beans/model.js';
import type { Port } from '../bus/port.js';
import { isWanted } from '../core/checks.js';
import { Lifetime } from '../core/lifetime.js';
import type { StrictError } from '../core/warnings.js';
import { Batch } from './batch.js';
import type { Registration } from './definition.js';
import { entryFor } from './interception.js';
import type { Registry } from './registry.js';
import { keysOf, type Table } from './table.js';

/** The warning that a bean was registered with, for `validate` to list. */
export const warnings = new WeakMap<Bean, StrictError>();

/** An object that can be looked up without any of the user's code running. */
function isInert({ recipe, source, traits, decorators, interceptors }: Bean): boolean {
  const hooks = traits.postConstruct ?? traits.dispose ?? decorators[0] ?? interceptors[0];
  return recipe === 'value' && !hooks && !hasLifecycle(source);
}

/** Adds registrations to a registry, on behalf of the container's user or of one module. */
export class Registrar implements Owner {
  readonly port: Port;
  /** What must be undone when the module unloads, or the container is reset. */
  readonly lifetime: Lifetime;
  /** Gathers the registrations while a module is loading. */
  batch: Batch | undefined;
  registering = false;
  readonly beans: Set<Bean> | undefined;
  /** The endings of a module's children and layers, which hold consumers of its beans and so come first. */
  readonly preludes = new Set<() => Promise<void> | undefined>();
  /** Where a module registers, whatever others push meanwhile. */
  layer: Table | undefined;
  /** Set once its module unloads: why it can register nothing more. */
  retired: Error | undefined;

  constructor(
    readonly registry: Registry,
    readonly module: string | undefined,
  ) {
    this.lifetime = module === undefined ? registry.lifetime : new Lifetime();
    this.beans = module === undefined ? undefined : new Set();
    const lifetimes = module === undefined ? [this.lifetime] : [this.lifetime, registry.lifetime];
    this.port = { station: registry, lifetimes, home: undefined, place: undefined };
  }

  checkOpen(): void {
    this.registry.checkOpen();
    if (this.retired) throw this.retired;
  }

  /** A module takes its changes with it. The container's own last as long as what they change. */
  onUnload(undo: () => void): void {
    if (this.module !== undefined) this.lifetime.add(undo);
  }

  /** Gives the new bean, unless a condition or `onConflict: 'keep'` has left it out. */
  register(registration: Registration, batch = this.batch): Bean | undefined {
    const { registry } = this;
    const { environments, registerIf, decorators, interceptors } = registration.options;
    this.checkOpen();
    if (environments && !environments.includes(registry.settings.environment!)) return undefined;
    if (!isWanted(registerIf, 'a registration')) return undefined;

    const table = this.layer?.closing === false ? this.layer : registry.top;
    const layer = table === registry.layers[0] ? undefined : table;
    const bean = createBean(registration, registry, this, registry.family.registered, layer);
    if (decorators) bean.decorators = [...decorators];
    if (interceptors)
      bean.interceptors = Array.from(interceptors, (each) => entryFor(each, labelOf(bean), registry, this));

    const replaced = this.#displaced(registration, table);
    if (replaced === undefined) return undefined;
    if (registration.warning) {
      registry.warn(registration.warning, registration.source as object);
      warnings.set(bean, registration.warning);
    }
    registry.family.registered++;
    this.beans?.add(bean);
    if (registry.family.rehearsal && !isInert(bean)) bean.ending++;
    if (batch) batch.add(bean, replaced);
    else if (replaced.length > 0 || isEager(bean)) Batch.run(registry, (own) => own.add(bean, replaced));
    else registry.add(bean);
    return bean;
  }

  /** The beans that a registration replaces, or `undefined` if it gives way to one. */
  #displaced(registration: Registration, table: Table): readonly Bean[] | undefined {
    const { key, qualifier, traits, options } = registration;
    if (traits.as === undefined && table.get(key, qualifier) === undefined) return NONE;
    const policy = options.onConflict ?? this.registry.settings.onConflict;
    const replaced = new Set<Bean>();
    for (const each of keysOf(registration)) {
      const holder = table.get(each, qualifier);
      if (!holder || holder.doomed) continue;
      if (policy === 'keep') return undefined;
      if (policy === 'throw' || holder.traits.destroyable === false) {
        const error = duplicate(each, holder, policy !== 'throw');
        if (this.registry.family.rehearsal?.push(error)) return undefined;
        throw error;
      }
      replaced.add(holder);
    }
    return [...replaced];
  }
}
