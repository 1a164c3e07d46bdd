import { qualifierOf } from '../core/checks.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isClass, isToken, nameOf, show, type Key, type QualifierOptions } from '../core/keys.js';

/** Reads `(instance, options)` or `(key, value, options)`. Once inlined, its result is never allocated. */
export function readFire(
  first: unknown,
  second: unknown,
  third: unknown,
  call: string,
): { key: Key; qualifier: unknown; event: unknown } {
  let key = first as Key;
  let event = second;
  let options = third;
  if (isClass(first)) {
    if (second === undefined) throw notAnEvent(first, call);
  } else if (!isToken(first)) {
    key = classOf(first, call);
    event = first;
    options = second;
  }
  return { key, event, qualifier: options === undefined ? undefined : qualifierOf(options as QualifierOptions, call) };
}

/** The class of an event that is fired under one of its base classes, whose subscribers hear it either way. */
export function narrowed(key: Key & Function, event: unknown): Key {
  if (typeof event !== 'object' || event === null) return key;
  const prototype = Object.getPrototypeOf(event) as object | null;
  const base = key.prototype as object | null;
  if (prototype === base || base?.constructor !== key) return key;
  const type = prototype?.constructor;
  return isClass(type) && Object.prototype.isPrototypeOf.call(base, type.prototype as object) ? type : key;
}

function classOf(event: unknown, call: string): Key {
  if (typeof event !== 'object' || event === null) throw notAnEvent(event, call);
  // The prototype's, since the event's own data may have a field of that name.
  const type: unknown = (Object.getPrototypeOf(event) as object | null)?.constructor;
  if (typeof type !== 'function' || type === Object) throw notAnEvent(event, call);
  return type as Key;
}

function notAnEvent(value: unknown, call: string): InvalidArgumentError {
  if (isClass(value)) {
    const name = nameOf(value);
    return new InvalidArgumentError(
      `${call} was given the key ${name} and no value.`,
      `Pass new ${name}(), or the key and a value.`,
    );
  }
  return new InvalidArgumentError(
    `${call} was given ${show(value)}, which is no key and has no class to route it by.`,
    "Pass an instance of a class, or a key made by token('Name') and a value.",
  );
}
