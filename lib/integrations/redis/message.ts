// The stored format: a stream entry whose field `v` is the version, and whose field `data` is the encoded event.
// A reader ignores any other field, so that a later release can add some.
import { Buffer } from 'node:buffer';
import { ignore, isThenable } from '../../core/promises.js';
import { InvalidArgumentError, LimitExceededError } from '../../index.js';
import type { Route } from './types.js';

const VERSION = '1';

/** An entry as Redis gives it: names and values alternate in its fields. */
export type RawEntry = readonly [id: Buffer, fields: readonly Buffer[]];

export interface Entry {
  readonly id: string;
  readonly fields: readonly Buffer[];
}

export function entryOf([id, fields]: RawEntry): Entry {
  return { id: id.toString(), fields };
}

export function sizeOf({ fields }: Entry): number {
  return fields.reduce((size, part) => size + part.length, 0);
}

/** Whether one id comes later in a stream than another. */
export function isAfter(id: string, other: string): boolean {
  const rank = (each: string): bigint => each.split('-').reduce((high, part) => (high << 64n) + BigInt(part), 0n);
  return rank(id) > rank(other);
}

const primitives = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);

function checkSize(bytes: number, { name }: Route, maxBytes: number): void {
  if (bytes <= maxBytes) return;
  throw new LimitExceededError(
    `A message of route "${name}" has ${bytes} bytes, more than ${maxBytes}.`,
    'Publish a reference to the data, or raise maxBytes in every process.',
  );
}

export function fieldsOf(event: unknown, route: Route, maxBytes: number): string[] {
  let data: unknown;
  try {
    data = route.encode ? route.encode(event) : event === undefined ? '' : JSON.stringify(event);
    if (typeof data !== 'string' && !isThenable(data)) throw new TypeError('It gave no string.');
  } catch (cause) {
    throw new InvalidArgumentError(
      `An event of route "${route.name}" could not be encoded: ${String(cause)}`,
      'JSON takes no bigint, function or cycle: give the route an encode that returns a string, and a decode.',
      [],
      { cause },
    );
  }
  if (typeof data !== 'string') {
    // The error below stands for its failure too.
    if (data instanceof Promise) data.catch(ignore);
    throw new InvalidArgumentError(
      `The encode of route "${route.name}" gave a promise, and waiting for it would let events overtake each other.`,
      'Return the string at once. Await what it needs before you publish.',
    );
  }
  if (data.length * 3 > maxBytes) checkSize(Buffer.byteLength(data), route, maxBytes);
  return ['v', VERSION, 'data', data];
}

/** Compares without making a string, as it runs for each field of each message. `name` is ASCII. */
function spells(bytes: Buffer, name: string): boolean {
  if (bytes.length !== name.length) return false;
  for (let i = 0; i < name.length; i++) if (bytes[i] !== name.charCodeAt(i)) return false;
  return true;
}

export function field(fields: readonly Buffer[], name: string): Buffer | undefined {
  for (let i = 0; i < fields.length; i += 2) if (spells(fields[i]!, name)) return fields[i + 1];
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

export function unreadable({ id }: Entry, { name }: Route, cause: unknown): InvalidArgumentError {
  return new InvalidArgumentError(
    `Message ${id} of route "${name}" cannot be read: ${String(cause)}`,
    "It goes to the dead-letter stream. Check that the publisher's route and release match this one's.",
    [],
    { cause },
  );
}

export function eventOf(entry: Entry, route: Route, maxBytes: number): unknown {
  const [version, data] = [field(entry.fields, 'v'), field(entry.fields, 'data')];
  try {
    if (!version || !spells(version, VERSION))
      throw new TypeError(
        `Its format version is ${version?.toString() ?? 'missing'}, and this release reads ${VERSION}.`,
      );
    if (data === undefined) throw new TypeError('It has no data.');
    checkSize(data.length, route, maxBytes);
    return route.decode ? route.decode(data.toString()) : restore(data.toString(), route);
  } catch (cause) {
    throw unreadable(entry, route, cause);
  }
}
