import { acrossCopies, KEEP_ONE_COPY } from './copies.js';
import { InvalidArgumentError } from './errors.js';

// The members that start with ~ exist only as types. A unique symbol would differ in a second copy of beanbus, so they
// are strings, which can never change. The ~ puts them last among an editor's completions.

/** A key for a type that has no class. `Args` are what a look-up passes on to the constructor or factory. */
export interface Token<T, Args extends readonly unknown[] = []> {
  /** Used in messages only: tokens compare by identity. */
  readonly name: string;
  /** For the compiler only: it has no value. */
  readonly '~beanbus.token': (...args: Args) => T;
}

/** A class, abstract or not, whose instances are `T`. */
export type Class<T = unknown> = (abstract new (...args: never) => T) | HiddenConstructor<T>;

/** A class whose constructor is private or protected. Its `call` is what tells it from an ordinary function. */
interface HiddenConstructor<T> extends Function {
  readonly prototype: T;
  readonly call: (this: new () => object, instance: never) => void;
}

/** What beans, events and streams are known by: a class or a token. */
export type Key<T = unknown> = Class<T> | Token<T, never>;

/** The type that a key stands for. */
export type ValueOf<K> =
  K extends Token<infer T, never>
    ? T
    : K extends StringConstructor
      ? string
      : K extends NumberConstructor
        ? number
        : K extends BooleanConstructor
          ? boolean
          : K extends abstract new (...args: never) => infer T
            ? T
            : K extends HiddenConstructor<infer T>
              ? T
              : never;

/** The arguments that a key's look-ups take. */
export type ArgsOf<K> = K extends { readonly '~beanbus.token': (...args: infer Args) => unknown } ? Args : [];

/** Selects one of the beans, events or streams of a key. */
export interface QualifierOptions {
  /** Any value, compared as a `Map` key. `undefined` is the default qualifier. */
  readonly qualifier?: unknown;
}

/** The qualifier with which an event subscriber hears every qualifier. */
export const ANY: unique symbol = Symbol.for('beanbus.ANY');

/** Marks the tokens of every copy of beanbus. */
const TOKEN = Symbol.for('beanbus.token');
/** Marks what `named`, `optional` and the like give, in every copy. */
export const DEPENDENCY = Symbol.for('beanbus.dependency');

class NamedToken {
  constructor(readonly name: string) {}

  get [TOKEN](): true {
    return true;
  }

  toString(): string {
    return `token(${this.name})`;
  }
}

/** Makes a key for `T`. Each call gives a different key, whatever the name. */
export function token<T, Args extends readonly unknown[] = []>(name: string): Token<T, Args> {
  if (typeof name !== 'string' || name === '') {
    throw new InvalidArgumentError(`A token needs a name, not ${show(name)}.`, "Write token('DbUrl').");
  }
  return new NamedToken(name) as unknown as Token<T, Args>;
}

export function isToken(value: unknown): value is Token<unknown, never> {
  return value instanceof NamedToken || (typeof value === 'object' && value !== null && TOKEN in value);
}

/** Arrow functions, methods and async functions have no prototype, so they are never taken for a class. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && value.prototype !== undefined;
}

export function isKey(value: unknown): value is Key {
  return isClass(value) || isToken(value);
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

export function nameOf(key: Key): string {
  return (typeof key.name === 'string' && key.name) || '(anonymous)';
}

/** Any value as short text for a message. It calls none of the value's methods. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (isKey(value)) return nameOf(value);
  if (!isObject(value)) return String(value);
  return typeof value === 'function' ? 'a function' : Array.isArray(value) ? 'an array' : 'an object';
}

/** A key with its qualifier, as messages name it. */
export function label(key: Key, qualifier?: unknown): string {
  return qualifier === undefined ? nameOf(key) : `${nameOf(key)} with qualifier ${show(qualifier)}`;
}

/** Throws unless `value` is a key. `role` says where it was given, such as "The key of get". */
export function checkKey(value: unknown, role: string): asserts value is Key {
  if (isKey(value)) return;
  throw new InvalidArgumentError(
    `${role} is ${show(value)}, not a class or a token.`,
    value === undefined
      ? 'An import cycle is the usual cause: break it, or in deps write forward(() => Key).'
      : /^(NamedToken|Descriptor)$/.test(Object(value).constructor?.name) && !(DEPENDENCY in Object(value))
        ? `It comes from a second, older copy of beanbus. ${KEEP_ONE_COPY}`
        : "Pass a class, or a key made with token('Name').",
  );
}

const BUILT_IN = Symbol.for('beanbus.builtIn');

/** A token that is the same in every copy of beanbus. */
export function sharedToken<T>(name: string): Token<T> {
  return acrossCopies(`key.${name}`, token<T>(name));
}

/** A key that the container answers itself. */
export function builtInKey<T>(name: string): Token<T> {
  return Object.assign(sharedToken<T>(name), { [BUILT_IN]: true });
}

export function isBuiltIn(key: Key): boolean {
  return typeof key === 'object' && BUILT_IN in key;
}
