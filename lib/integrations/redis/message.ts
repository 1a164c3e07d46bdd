// The stored format: a stream entry whose field `v` is the version, and whose field `data` is the encoded event.
import { Buffer } from 'node:buffer';
import { InvalidArgumentError, LimitExceededError } from '../../index.js';
import type { Route } from './types.js';

const VERSION = '1';

/** An entry as Redis gives it: names and values alternate in its fields. */
export type Entry = readonly [id: string, fields: readonly string[]];

const primitives = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);

function checkSize(data: string, { name }: Route, maxBytes: number): string {
  if (data.length * 3 <= maxBytes || Buffer.byteLength(data) <= maxBytes) return data;
  throw new LimitExceededError(
    `A message of route "${name}" has ${Buffer.byteLength(data)} bytes, more than ${maxBytes}.`,
    'Publish a reference to the data, or raise maxBytes in every process.',
  );
}

export function fieldsOf(event: unknown, route: Route, maxBytes: number): string[] {
  let data: unknown;
  try {
    data = route.encode ? route.encode(event) : event === undefined ? '' : JSON.stringify(event);
    if (typeof data !== 'string') throw new TypeError('It gave no string.');
  } catch (cause) {
    throw new InvalidArgumentError(
      `An event of route "${route.name}" could not be encoded: ${String(cause)}`,
      'JSON takes no bigint, function or cycle: give the route an encode that returns a string, and a decode.',
      [],
      { cause },
    );
  }
  return ['v', VERSION, 'data', checkSize(data, route, maxBytes)];
}

function field(fields: readonly string[], name: string): string | undefined {
  for (let i = 0; i < fields.length; i += 2) if (fields[i] === name) return fields[i + 1];
  return undefined;
}

function parse(text: string): unknown {
  // A reviver is slow, so it is used only if a key could spell __proto__.
  if (!/__proto__|\\u/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (name, value: unknown) => (name === '__proto__' ? undefined : value));
}

function isMethod(prototype: object | null, name: string): boolean {
  if (prototype === null) return false;
  const own = Object.getOwnPropertyDescriptor(prototype, name);
  return own ? typeof own.value === 'function' : isMethod(Object.getPrototypeOf(prototype) as object | null, name);
}

/** Gives parsed data its class. No constructor or setter runs, and no field hides a method. */
function restore(text: string, { key }: Route): unknown {
  if (typeof key !== 'function') return text === '' ? undefined : parse(text);
  const data = parse(text);
  const expected = primitives.get(key) ?? 'object';
  if (typeof data !== expected || data === null || Array.isArray(data))
    throw new TypeError(`Expected a JSON ${expected}.`);
  if (typeof data !== 'object') return data;
  const prototype = key.prototype as object;
  for (const name of Object.keys(data))
    if (name in prototype && isMethod(prototype, name)) Reflect.deleteProperty(data, name);
  return Object.setPrototypeOf(data, prototype);
}

export function eventOf([id, fields]: Entry, route: Route, maxBytes: number): unknown {
  const [version, data] = [field(fields, 'v'), field(fields, 'data')];
  try {
    if (version !== VERSION)
      throw new TypeError(`Its format version is ${version ?? 'missing'}, and this release reads ${VERSION}.`);
    if (data === undefined) throw new TypeError('It has no data.');
    checkSize(data, route, maxBytes);
    return route.decode ? route.decode(data) : restore(data, route);
  } catch (cause) {
    throw new InvalidArgumentError(
      `Message ${id} of route "${route.name}" cannot be read: ${String(cause)}`,
      "It goes to the dead-letter stream. Check that the publisher's route and release match this one's.",
      [],
      { cause },
    );
  }
}
