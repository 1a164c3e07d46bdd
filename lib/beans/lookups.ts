import { anArray, checkOptions, oneQualifier, qualifierOf, type Rules } from '../core/checks.js';
import { needOf, type Instance, type Need, type WithArgs } from '../core/dependencies.js';
import {
  checkKey,
  isKey,
  type ArgsOf,
  type Class,
  type Key,
  type QualifierOptions,
  type Token,
  type ValueOf,
} from '../core/keys.js';
import { promised } from '../core/promises.js';
import { fetchWhenReady } from './fetch.js';
import { InstanceHandle } from './handles.js';
import type { Cell, Home, Site } from './model.js';
import { supply } from './resolve.js';
import type { Lookup } from './types.js';
import { lookFrom, type Viewpoint } from './viewpoint.js';

export type LookupOptions = QualifierOptions & { readonly args?: readonly unknown[] };

const lookupRules: Rules = { qualifier: oneQualifier, args: anArray };

function readLookup(call: string, key: Key, options?: LookupOptions): Need {
  if (!isKey(key)) checkKey(key, `The key of ${call}`);
  checkOptions(options, lookupRules, call);
  return needOf(key, options?.qualifier);
}

/** The look-up methods of a container, a context and a resolver, which differ only in where they look from. */
export class Lookups implements Lookup {
  readonly #site: Site;
  readonly #home: Home | undefined;
  readonly #holder: Cell | undefined;

  /** @internal */
  protected constructor(site: Site, home?: Home, holder?: Cell) {
    this.#site = site;
    this.#home = home;
    this.#holder = holder;
  }

  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  get(key: Key, options?: LookupOptions): unknown {
    return this.#look(supply, readLookup('get', key, options), options);
  }

  /** The bean, once it and its deps are ready. */
  getAsync<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): Promise<ValueOf<K>>;
  getAsync(key: Key, options?: LookupOptions): Promise<unknown> {
    return promised(() => this.#look(fetchWhenReady, readLookup('getAsync', key, options), options));
  }

  /** The bean, or `undefined` if it is not registered. A failure beneath it still throws. */
  getOptional<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K> | undefined;
  getOptional(key: Key, options?: LookupOptions): unknown {
    return this.#look(supply, { ...readLookup('getOptional', key, options), optional: true }, options);
  }

  /** The beans under every qualifier, in registration order. */
  getAll<K extends Class | Token<unknown>>(key: K): ValueOf<K>[] {
    return this.#look(supply, { ...readLookup('getAll', key), all: true }) as ValueOf<K>[];
  }

  /** The beans under every qualifier, once all are ready. */
  getAllAsync<K extends Class | Token<unknown>>(key: K): Promise<ValueOf<K>[]> {
    return promised(() => this.#look(fetchWhenReady, { ...readLookup('getAllAsync', key), all: true }) as ValueOf<K>[]);
  }

  /** The qualifiers under which the key is registered. */
  getByType(key: Key): unknown[] {
    checkKey(key, 'The key of getByType');
    return this.#site.findAll(key).flatMap((bean) => (bean.doomed ? [] : [bean.qualifier]));
  }

  /** A handle that looks the bean up when asked. */
  getInstance<K extends Key>(key: K, options?: QualifierOptions): Instance<ValueOf<K>, ArgsOf<K>> {
    checkKey(key, 'The key of getInstance');
    return new InstanceHandle(this.#viewpoint(), needOf(key, qualifierOf(options, 'getInstance'))) as never;
  }

  /** Whether the bean is registered. */
  isRegistered(key: Key, options?: QualifierOptions): boolean {
    checkKey(key, 'The key of isRegistered');
    return this.#site.find(key, qualifierOf(options, 'isRegistered'))?.doomed === false;
  }

  #viewpoint(): Viewpoint {
    return { site: this.#site, home: this.#home, holder: this.#holder };
  }

  #look(how: typeof supply, need: Need, options?: LookupOptions): unknown {
    return lookFrom(this.#viewpoint(), (context) => how(this.#site, need, context, options?.args));
  }
}
