import { anArray, checkOptions, oneQualifier, qualifierOf, type Rules } from '../core/checks.js';
import { unique } from '../core/collections.js';
import { depOn, type Instance, type ParsedDep, type WithArgs } from '../core/dependencies.js';
import {
  checkKey,
  isBuiltIn,
  isKey,
  type ArgsOf,
  type Class,
  type Key,
  type QualifierOptions,
  type Token,
  type ValueOf,
} from '../core/keys.js';
import { promised } from '../core/promises.js';
import { currentRecord, noteUse, running } from '../instances/running.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import type { Lookup } from '../registry/types.js';
import { builtInFor } from './built-ins.js';
import { InstanceHandle } from './handles.js';
import { resolve } from './resolve.js';
import { supply, supplyWhenReady } from './supply.js';
import { lookFrom, type Viewpoint } from './viewpoint.js';

export type LookupOptions = QualifierOptions & { readonly args?: readonly unknown[] };

const lookupRules: Rules = { qualifier: oneQualifier, args: anArray };

function readLookup(call: string, key: Key, options?: LookupOptions): ParsedDep {
  if (!isKey(key)) checkKey(key, `The key of ${call}`);
  checkOptions(options, lookupRules, call);
  return depOn(key, options?.qualifier);
}

/** The bean that a look-up names, if there is one and the options hold nothing but a qualifier. */
function findNamed(container: ContainerState, key: Key, options: LookupOptions | undefined): Bean | undefined {
  if (options === undefined) return container.index.get(key);
  if (typeof options !== 'object' || options?.qualifier === undefined) return undefined;
  for (const name in options) if (name !== 'qualifier') return undefined;
  return container.find(key, options.qualifier);
}

function look(from: Viewpoint, how: typeof supply, dep: ParsedDep, options?: LookupOptions): unknown {
  if (isBuiltIn(dep.key) && !dep.all) return builtInFor(dep.key, from.holder ?? currentRecord());
  return lookFrom(from, (context) => how(from.container, dep, context, options?.args));
}

function instanceOf(from: Viewpoint, bean: Bean): unknown {
  const isWarm =
    bean.value !== undefined && running.current === undefined && from.holder === undefined && !from.home?.ended;
  return isWarm ? bean.value : lookUpFound(from, bean);
}

function lookUpFound(from: Viewpoint, bean: Bean): unknown {
  return lookFrom(from, (context) => (noteUse(bean), resolve(bean, context)));
}

/** @internal */
export const VIEWPOINT = Symbol();

/**
 * The look-up methods of a container, a context and a resolver, which differ only in where they look from. Each of those
 * overrides `get`, to skip entering a context that it is in already.
 */
export abstract class Lookups implements Lookup {
  /** @internal */
  abstract [VIEWPOINT](): Viewpoint;

  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  get(key: Key, options?: LookupOptions): unknown {
    const from = this[VIEWPOINT]();
    const bean = findNamed(from.container, key, options);
    return bean ? instanceOf(from, bean) : look(from, supply, readLookup('get', key, options), options);
  }

  /** The bean, once it and its deps are ready. */
  getAsync<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): Promise<ValueOf<K>>;
  getAsync(key: Key, options?: LookupOptions): Promise<unknown> {
    return promised(() => look(this[VIEWPOINT](), supplyWhenReady, readLookup('getAsync', key, options), options));
  }

  /** The bean, or `undefined` if it is not registered. A failure beneath it still throws. */
  getOptional<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K> | undefined;
  getOptional(key: Key, options?: LookupOptions): unknown {
    const from = this[VIEWPOINT]();
    const bean = findNamed(from.container, key, options);
    return bean
      ? instanceOf(from, bean)
      : look(from, supply, { ...readLookup('getOptional', key, options), optional: true }, options);
  }

  /** The beans under every qualifier, in registration order. */
  getAll<K extends Class | Token<unknown>>(key: K): ValueOf<K>[] {
    return look(this[VIEWPOINT](), supply, { ...readLookup('getAll', key), all: true }) as ValueOf<K>[];
  }

  /** The beans under every qualifier, once all are ready. */
  getAllAsync<K extends Class | Token<unknown>>(key: K): Promise<ValueOf<K>[]> {
    return promised(
      () => look(this[VIEWPOINT](), supplyWhenReady, { ...readLookup('getAllAsync', key), all: true }) as ValueOf<K>[],
    );
  }

  /** The qualifiers under which the key is registered. */
  getByType(key: Key): unknown[] {
    checkKey(key, 'The key of getByType');
    const beans = this[VIEWPOINT]().container.findAll(key);
    return unique(beans.flatMap((bean) => (bean.destroyed ? [] : [bean.qualifier])));
  }

  /** A handle that looks the bean up when asked. */
  getInstance<K extends Key>(key: K, options?: QualifierOptions): Instance<ValueOf<K>, ArgsOf<K>> {
    checkKey(key, 'The key of getInstance');
    return new InstanceHandle(this[VIEWPOINT](), depOn(key, qualifierOf(options, 'getInstance'))) as never;
  }

  /** Whether the bean is registered. */
  isRegistered(key: Key, options?: QualifierOptions): boolean {
    checkKey(key, 'The key of isRegistered');
    return this[VIEWPOINT]()
      .container.matches(key, qualifierOf(options, 'isRegistered'))
      .some((bean) => !bean.destroyed);
  }
}
