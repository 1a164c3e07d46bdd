import type { BusContainer, ContextServices } from '../bus/port.js';
import type { Subscriber } from '../bus/subscriber.js';
import type { ContainerOptions } from '../container/types.js';
import type { ContextState } from '../contexts/context-state.js';
import { CurrentContext } from '../contexts/current-context.js';
import { Cleanups } from '../core/cleanups.js';
import { NONE, unique } from '../core/collections.js';
import type { ParsedDep } from '../core/dependencies.js';
import { containerClosed } from '../core/errors.js';
import type { Key } from '../core/keys.js';
import { report } from '../core/promises.js';
import type { InterceptorEntry } from '../interception/chain.js';
import { hasQualifier, type Bean, type BeanFactory } from './bean.js';
import { Layer } from './layer.js';
import { keysOf } from './registration.js';
import { RootState } from './root-state.js';
import { settingsFrom, type Settings } from './settings.js';

const MOST_REMEMBERED = 4;

/** Those for which `holds` does, unless that leaves none. */
function narrow(beans: Bean[], holds: (bean: Bean) => boolean): Bean[] {
  return beans.some(holds) ? beans.filter(holds) : beans;
}

function inRegistrationOrder(beans: Iterable<Bean>): Bean[] {
  return unique(beans).sort((a, b) => a.index - b.index);
}

/** What a container's state needs from the folders that are built on it. */
export interface Services extends ContextServices {
  createFactory(bean: Bean): BeanFactory;
  /** Fires `ContextEnding` in the contexts. Gives a promise if there are handlers to wait for. */
  announceEnd(container: ContainerState, contexts: readonly ContextState[]): Promise<void> | undefined;
}

/** The state of one container: its beans in layers, and which of them and of its parent's a key finds. */
export class ContainerState implements BusContainer {
  /** The visible beans of the default qualifier: the base layer's own Map if that has them all, and otherwise a cache. */
  index: Map<Key, Bean>;
  /** The first few qualified beans that each key has found, which spares a second Map. */
  #qualified: Map<Key, readonly Bean[]> | undefined;
  #layersInView: Layer[] | undefined;
  /** Changes whenever a key might find another bean. */
  version = 0;
  /** The beans whose factories hold links, which such a change discards. */
  readonly linked = new Set<Bean>();
  layers: Layer[] = [new Layer(false)];
  /** Beans that have left the layers, or are about to, but whose instances may not have ended yet. */
  readonly departing = new Set<Bean>();
  /** What `interceptAll` was given. */
  commonInterceptors: readonly InterceptorEntry[] = NONE;

  readonly settings: Settings;
  readonly root: RootState;
  readonly currentContext: CurrentContext;
  readonly children = new Set<ContainerState>();
  readonly subscribers = new Set<Subscriber>();
  readonly deliveries = new Map<Promise<unknown>, string>();
  /** Its subscriptions and loads. */
  readonly cleanups = new Cleanups();

  started: Promise<void> | undefined = undefined;
  resetting: Promise<void> | undefined = undefined;
  /** Set once `close` has been called. */
  closure: Promise<void> | undefined = undefined;
  toldOfShutdown = false;
  /** Its beans are ending for good, or have. */
  closing = false;
  closed = false;
  onClosed: (() => void) | undefined = undefined;
  onFirstUse: (() => void) | undefined = undefined;

  readonly report: (error: unknown, heading?: string) => void;

  constructor(
    options: ContainerOptions,
    readonly parent: ContainerState | undefined,
    readonly services: Services,
  ) {
    this.settings = settingsFrom(options, parent?.settings);
    // Bound, since V8 puts a closure that is assigned straight to a property in the old generation, with all that it holds.
    this.report = report.bind(undefined, this.settings.onError);
    this.currentContext = parent?.currentContext ?? new CurrentContext(options.storage);
    this.root = parent?.root ?? new RootState(this);
    this.index = parent ? new Map() : this.layers[0]!.defaults;
    parent?.children.add(this);
  }

  get name(): string {
    return this.settings.name;
  }

  get closeTimeout(): number {
    return this.settings.closeTimeout;
  }

  checkOpen(): void {
    if (this.closure) throw containerClosed(this.name);
    this.onFirstUse?.();
  }

  /** The layer that takes new registrations. */
  get top(): Layer {
    const { layers } = this;
    return layers.length === 1 ? layers[0]! : layers.findLast((layer) => !layer.closing)!;
  }

  /** The one bean that a look-up finds. */
  find(key: Key, qualifier: unknown): Bean | undefined {
    if (qualifier !== undefined) return this.#findQualified(key, qualifier);
    let bean = this.index.get(key);
    if (bean === undefined && (bean = this.#search(key, undefined))) this.index.set(key, bean);
    return bean;
  }

  #findQualified(key: Key, qualifier: unknown): Bean | undefined {
    const known = this.#qualified?.get(key) ?? NONE;
    for (let i = 0; i < known.length; i++) if (known[i]!.qualifier === qualifier) return known[i];
    const bean = this.#search(key, qualifier);
    if (bean && known.length < MOST_REMEMBERED) (this.#qualified ??= new Map()).set(key, [...known, bean]);
    return bean;
  }

  #search(key: Key, qualifier: unknown): Bean | undefined {
    const matches = this.matches(key, qualifier);
    return matches.length === 1 ? matches[0] : undefined;
  }

  /** Its own layers and its ancestors', the nearest first. */
  #visibleLayers(): Layer[] {
    return (this.#layersInView ??= [...this.layers]
      .reverse()
      .concat(this.parent && !this.closed ? this.parent.#visibleLayers() : NONE));
  }

  /** The beans that could answer a look-up for one. More than one is an ambiguity, for which `find` gives nothing. */
  matches(key: Key, qualifier: unknown): readonly Bean[] {
    for (const layer of this.#visibleLayers()) {
      const bean = layer.get(key, qualifier);
      if (bean !== undefined) return [bean];
      if (layer.choices?.has(key)) return this.#choose(key, qualifier);
    }
    return NONE;
  }

  #choose(key: Key, qualifier: unknown): Bean[] {
    const all = this.findAll(key);
    const exact = all.filter((bean) => hasQualifier(bean, qualifier));
    const candidates =
      exact.length > 0 || qualifier !== undefined ? exact : all.filter(({ options }) => options.primary);
    const staying = narrow(candidates, (bean) => !bean.destroyed);
    const primaries = staying.filter(({ options }) => options.primary);
    const nearest = this.#visibleLayers().find((layer) => primaries.some((bean) => bean.layer === layer));
    return nearest ? primaries.filter((bean) => bean.layer === nearest) : staying;
  }

  /** The visible beans of a key, in registration order. A bean hides those below it, unless both are `multi`. */
  findAll(key: Key): Bean[] {
    const onlyMulti = new Map<unknown, boolean>();
    const isVisible = ({ qualifier, options: { multi = false } }: Bean): boolean => {
      const above = onlyMulti.get(qualifier);
      onlyMulti.set(qualifier, multi && above !== false);
      return above === undefined || (above && multi);
    };
    return inRegistrationOrder(this.#visibleLayers().flatMap((layer) => layer.allOf(key).filter(isVisible)));
  }

  /** The beans that would meet a dep now. */
  targetsOf({ key, qualifier, all }: ParsedDep): readonly Bean[] {
    if (all) return this.findAll(key);
    const bean = this.find(key, qualifier);
    return bean ? [bean] : this.matches(key, qualifier);
  }

  /** Whether no other bean hides this one under `key`. */
  shows(bean: Bean, key = bean.key): boolean {
    if (!bean.options.multi) return this.find(key, bean.qualifier) === bean;
    const above = this.#visibleLayers().find((layer) => layer === bean.layer || layer.get(key, bean.qualifier));
    return above?.choices?.get(key)?.has(bean) === true;
  }

  /** Every visible bean, in registration order. */
  beans(): Bean[] {
    const candidates = this.#visibleLayers().flatMap((layer) => layer.beans());
    return inRegistrationOrder(candidates).filter((bean) => keysOf(bean).some((key) => this.shows(bean, key)));
  }

  /** The visible beans that are not being destroyed. */
  listed(): Bean[] {
    return this.beans().filter((bean) => !bean.destroyed);
  }

  /** Its own beans, the hidden and the departing included. */
  ownBeans(): Bean[] {
    return unique([...this.layers.flatMap((layer) => layer.beans()), ...this.departing]);
  }

  /** This container and its descendants. */
  tree(): ContainerState[] {
    const tree: ContainerState[] = [this];
    for (const container of tree) for (const child of container.children) tree.push(child);
    return tree;
  }

  family(): ContainerState[] {
    return this.root.container.tree();
  }

  treeBeans(): Bean[] {
    return this.tree().flatMap((each) => each.ownBeans());
  }

  add(bean: Bean): void {
    bean.layer.add(bean);
    this.invalidate();
  }

  remove(bean: Bean): void {
    if (bean.layer.delete(bean)) this.invalidate();
  }

  dropLayers(dropped: readonly Layer[]): void {
    this.layers = this.layers.filter((layer) => !dropped.includes(layer));
    this.invalidate();
    for (const layer of dropped) layer.cleanups.end(this.report);
  }

  /** Discards the links and caches that a change to the layers may have made wrong, its descendants' too. */
  invalidate(): void {
    const base = this.layers[0]!.defaults;
    this.version++;
    this.#qualified = this.#layersInView = undefined;
    this.root.changed();
    if (this.layers.length === 1 && !this.parent && !this.layers[0]!.choices) this.index = base;
    else if (this.index === base) this.index = new Map();
    else if (this.index.size > 0) this.index.clear();
    if (this.linked.size > 0) {
      for (const { factory } of this.linked) if (factory) factory.links = undefined;
      this.linked.clear();
    }
    if (this.children.size > 0) for (const child of this.children) child.invalidate();
  }
}
