import type { Events, Streams } from '../bus/types.js';
import type { Instance, WithArgs } from '../core/dependencies.js';
import {
  builtInKey,
  type ArgsOf,
  type Class,
  type Key,
  type QualifierOptions,
  type Token,
  type ValueOf,
} from '../core/keys.js';

/** The look-up methods that a container, a context and a factory's resolver share. */
export interface Lookup {
  /** The bean. Throws `BeanNotReadyError` while it is pending. */
  get<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K>;
  /** The bean, once it and its deps are ready. */
  getAsync<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): Promise<ValueOf<K>>;
  /** The bean, or `undefined` if it is not registered. A failure beneath it still throws. */
  getOptional<K extends Key>(key: K, ...options: WithArgs<ArgsOf<K>, QualifierOptions>): ValueOf<K> | undefined;
  /** The beans under every qualifier, in registration order. */
  getAll<K extends Class | Token<unknown>>(key: K): ValueOf<K>[];
  /** The beans under every qualifier, once all are ready. */
  getAllAsync<K extends Class | Token<unknown>>(key: K): Promise<ValueOf<K>[]>;
  /** The qualifiers under which the key is registered. */
  getByType(key: Key): unknown[];
  /** A handle that looks the bean up when asked. */
  getInstance<K extends Key>(key: K, options?: QualifierOptions): Instance<ValueOf<K>, ArgsOf<K>>;
  /** Whether the bean is registered. */
  isRegistered(key: Key, options?: QualifierOptions): boolean;
}

/** What a factory is given: look-ups from where its bean lives, and a bus whose subscriptions end with it. */
export interface Resolver extends Lookup {
  /** The container's events. A scoped bean hears only what is fired within its context. */
  readonly events: Events;
  /** The container's streams, with the same rule. */
  readonly streams: Streams;
  /** Aborts when the instance ends. */
  readonly signal: AbortSignal;
}

/** One dependency of a bean. */
export interface DependencyInfo {
  readonly key: Key;
  /** The key's name. */
  readonly name: string;
  readonly qualifier: unknown;
  /** How it is declared, or `'seen'` for a look-up made at run time. */
  readonly kind: 'direct' | 'all' | 'instance' | 'proxy' | 'dependsOn' | 'seen';
  /** Whether the bean does without it. */
  readonly optional: boolean;
}

/** A registration, as `describe` lists it and interceptors receive it. */
export interface BeanInfo {
  readonly key: Key;
  /** The key's name. */
  readonly name: string;
  readonly qualifier: unknown;
  /** `'singleton'`, `'application'`, `'session'`, `'dependent'`, `'object'`, or a scope of your own. */
  readonly scope: string;
  /** `'registered'` while the container holds no instance. */
  readonly state: 'registered' | 'pending' | 'ready';
  /** Its place in registration order. */
  readonly index: number;
  /** The name of the module that registered it. */
  readonly module: string | undefined;
  readonly dependencies: readonly DependencyInfo[];
  /** Each is there only if it holds. A private bean has no key among its module's `exports`. */
  readonly multi?: true;
  readonly primary?: true;
  readonly private?: true;
}

/** Where a dependent is being injected. */
export interface InjectionPoint {
  /** The bean that it is being made for, or `undefined` if a look-up outside any bean asked for it. */
  readonly consumer: BeanInfo | undefined;
  /** The dependent's own qualifier. */
  readonly qualifier: unknown;
}

/** The key with which a dependent learns whom it is being made for. */
export const InjectionPoint: Token<InjectionPoint> = /* @__PURE__ */ builtInKey('InjectionPoint');

/** A method call on its way to a bean. */
export interface Invocation<T> {
  /** The decorated instance. */
  readonly target: T;
  readonly method: string | symbol;
  readonly args: unknown[];
  /** Goes on to the next interceptor, or to the method. It may be skipped, called later or called again. */
  readonly proceed: (args?: unknown[]) => unknown;
}

/** Gives the instance, or a wrapper for it. One that serves any bean gives the type that it was given. */
type Around<T> = unknown extends T ? <I>(instance: I, bean: BeanInfo) => I : (instance: T, bean: BeanInfo) => T;

/** Code that runs around the life and the method calls of a bean. Without `T`, it suits any bean. */
export interface Interceptor<T = unknown> {
  /** Receives a new instance before the decorators do, and gives the one to use. */
  aroundConstruct?: Around<T>;
  /** Runs on every look-up and injection. What it gives is handed out, and not kept. */
  aroundGet?: Around<T>;
  /** Runs first when the instance is disposed. A promise is awaited. */
  aroundDispose?: (instance: T, bean: BeanInfo) => unknown;
  /** Runs first when the instance is destroyed. A promise is awaited. */
  aroundDestroy?: (instance: T, bean: BeanInfo) => unknown;
  /** Wraps each method call from outside the bean, and gives its result. */
  aroundInvoke?: (call: Invocation<T>, bean: BeanInfo) => unknown;
}
