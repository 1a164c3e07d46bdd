import { notFound } from '../beans/failures.js';
import { handleFor } from '../beans/handles.js';
import type { Bean, Cell, Family, Site } from '../beans/model.js';
import { CellResolver, type Hubs } from '../beans/resolver.js';
import type { Interceptor, Resolver } from '../beans/types.js';
import { EventHub } from '../bus/event-hub.js';
import { StreamHub } from '../bus/stream-hub.js';
import { outsideConstruction } from '../core/construction.js';
import type { Need } from '../core/dependencies.js';
import { containerClosed } from '../core/errors.js';
import { checkKey, type Key } from '../core/keys.js';
import { Lifetime } from '../core/lifetime.js';
import { promised } from '../core/promises.js';
import type { Host, StrictError } from '../core/warnings.js';
import type { Ambience } from '../scopes/ambience.js';
import { Contexts } from '../scopes/contexts.js';
import { assembleChain, type CommonInterceptor } from './interception.js';
import { report, settingsFrom, type Settings } from './settings.js';
import { keysOf, Table } from './table.js';
import type { ContainerOptions } from './types.js';

/** All that a container shares with its children. */
interface Shared extends Family, Hubs {
  readonly contexts: Contexts;
  /** How many beans have been registered. */
  registered: number;
  /** The listeners of `watch`, and whether a call of them is due. */
  watchers: Set<() => void> | undefined;
  alerting: boolean;
  /** The causes that have been warned of: objects, which are not kept alive, and names. */
  readonly warned: readonly [WeakSet<object>, Set<string>];
}

function alertWatchers(family: Shared): void {
  if (family.alerting) return;
  family.alerting = true;
  const alert = (): void => {
    family.alerting = false;
    Array.from(family.watchers!).forEach((listener) => listener());
  };
  family.contexts.ambient.runDetached(() => queueMicrotask(alert));
}

function inRegistrationOrder(beans: Iterable<Bean>): Bean[] {
  return [...new Set(beans)].sort((a, b) => a.index - b.index);
}

/** The state of one container: its registrations in layers, and which of them and of its parent's a key finds. */
export class Registry implements Site, Host {
  /** The visible beans of the default qualifier: the base table's own Map if nothing hides it, and otherwise a cache. */
  index: Map<Key, Bean>;
  version = 0;
  /** Its beans are ending for good, or have. */
  closing = false;
  closed = false;
  readonly settings: Settings;
  readonly name: string;
  readonly closeTimeout: number;
  readonly family: Shared;
  readonly ambient: Ambience;
  layers: Table[] = [new Table()];
  readonly children = new Set<Registry>();
  readonly departing = new Set<Bean>();
  readonly deliveries = new Map<Promise<unknown>, string>();
  /** Its subscriptions. */
  readonly lifetime = new Lifetime();
  commonInterceptors: readonly CommonInterceptor[] = [];
  started: Promise<void> | undefined;
  resetting: Promise<void> | undefined;
  toldOfShutdown = false;
  /** Set once `close` has been called. */
  closure: Promise<void> | undefined;
  onClosed: (() => void) | undefined;
  onFirstUse: (() => void) | undefined;

  constructor(
    options: ContainerOptions,
    readonly parent: Registry | undefined,
  ) {
    this.settings = settingsFrom(options, parent?.settings);
    this.name = this.settings.name;
    this.closeTimeout = this.settings.closeTimeout;
    if (parent) {
      this.family = parent.family;
      parent.children.add(this);
    } else {
      const contexts = new Contexts(options.storage, this.report);
      const { ambient } = contexts;
      this.family = {
        ambient,
        contexts,
        events: new EventHub(),
        streams: new StreamHub(ambient),
        claiming: false,
        allBeans: () => this.treeBeans(),
        rehearsal: undefined,
        registered: 0,
        watchers: undefined,
        alerting: false,
        warned: [new WeakSet(), new Set()],
      };
    }
    this.ambient = this.family.contexts.ambient;
    this.index = parent ? new Map() : this.layers[0]!.defaults;
  }

  readonly report = (error: unknown): void => outsideConstruction(() => report(this.settings, error));

  warn(warning: StrictError, cause: object | string): void {
    const { code, message } = warning;
    const { strict, onWarning } = this.settings;
    const { rehearsal } = this.family;
    if (strict && !rehearsal) throw warning;
    const [objects, names] = this.family.warned;
    const [known, mark] = typeof cause === 'string' ? [names, `${code} ${cause}`] : [objects, cause];
    if (known.has(mark as never)) return;
    known.add(mark as never);
    if (rehearsal) return void (strict && rehearsal.push(warning));
    promised(() => outsideConstruction(() => onWarning({ code, message }))).catch(this.report);
  }

  detached<T>(work: () => T): T {
    return this.ambient.runDetached(() => outsideConstruction(work));
  }

  checkOpen(): void {
    if (this.closure) throw containerClosed(this.name);
    this.onFirstUse?.();
  }

  /** The layer that takes new registrations. */
  get top(): Table {
    const { layers } = this;
    return layers.length === 1 ? layers[0]! : layers.findLast((layer) => !layer.closing)!;
  }

  find(key: Key, qualifier: unknown): Bean | undefined {
    if (qualifier !== undefined) return this.#search(key, qualifier);
    let bean = this.index.get(key);
    if (bean === undefined && (bean = this.#search(key, undefined))) this.index.set(key, bean);
    return bean;
  }

  /** The visible bean, which must be registered. `call` names the method that asks. */
  require(key: Key, qualifier: unknown, call: string): Bean {
    checkKey(key, `The key of ${call}`);
    const bean = this.find(key, qualifier);
    if (!bean || bean.doomed) throw notFound(this, key, qualifier);
    return bean;
  }

  #search(key: Key, qualifier: unknown): Bean | undefined {
    for (let i = this.layers.length - 1; i >= 0; i--) {
      const bean = this.layers[i]!.get(key, qualifier);
      if (bean !== undefined) return bean;
    }
    return this.closed ? undefined : this.parent?.find(key, qualifier);
  }

  findAll(key: Key): Bean[] {
    const candidates = [...(this.parent?.findAll(key) ?? []), ...this.layers.flatMap((layer) => layer.allOf(key))];
    return inRegistrationOrder(candidates.filter((bean) => this.find(key, bean.qualifier) === bean));
  }

  beans(): Bean[] {
    const candidates = [...(this.parent?.beans() ?? []), ...this.ownBeans()];
    return inRegistrationOrder(
      candidates.filter((bean) => keysOf(bean).some((key) => this.find(key, bean.qualifier) === bean)),
    );
  }

  /** The visible beans that are not being destroyed. */
  listed(): Bean[] {
    return this.beans().filter((bean) => !bean.doomed);
  }

  /** Its own beans, the hidden and the departing included. */
  ownBeans(): Bean[] {
    return [...new Set([...this.layers.flatMap((layer) => layer.beans()), ...this.departing])];
  }

  /** This registry and its descendants. */
  tree(): Registry[] {
    const tree: Registry[] = [this];
    for (const registry of tree) for (const child of registry.children) tree.push(child);
    return tree;
  }

  treeBeans(): Bean[] {
    return this.tree().flatMap((each) => each.ownBeans());
  }

  tableOf(bean: Bean): Table {
    return (bean.layer as Table | undefined) ?? this.layers[0]!;
  }

  add(bean: Bean): void {
    this.tableOf(bean).add(bean);
    this.invalidate();
  }

  remove(bean: Bean): void {
    if (this.tableOf(bean).delete(bean)) this.invalidate();
  }

  dropLayers(dropped: readonly Table[]): void {
    this.layers = this.layers.filter((layer) => !dropped.includes(layer));
    this.invalidate();
    for (const layer of dropped) layer.lifetime.end(this.report);
  }

  /** Forgets the links and caches that a change to the tables may have made wrong, its descendants' too. */
  invalidate(): void {
    const base = this.layers[0]!.defaults;
    this.version++;
    this.changed();
    if (this.layers.length === 1 && !this.parent) this.index = base;
    else if (this.index === base) this.index = new Map();
    else if (this.index.size > 0) this.index.clear();
    if (this.children.size > 0) for (const child of this.children) child.invalidate();
  }

  changed(): void {
    if (this.family.watchers !== undefined) alertWatchers(this.family);
  }

  chainFor(bean: Bean, commonOnly = false): readonly Interceptor[] {
    return assembleChain(bean, this.#inheritedInterceptors(), commonOnly);
  }

  #inheritedInterceptors(): readonly CommonInterceptor[] {
    return this.parent
      ? [...this.parent.#inheritedInterceptors(), ...this.commonInterceptors]
      : this.commonInterceptors;
  }

  resolverFor(cell: Cell): Resolver {
    return new CellResolver(cell, this.family);
  }

  handleFor(need: Need, holder: Cell): unknown {
    return handleFor(this, need, holder);
  }
}
