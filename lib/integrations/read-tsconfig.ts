// Reads as much of a tsconfig as says which files it includes. The compiler may not be installed, and tsx exports no reader.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';

/** A fault in a tsconfig, whose message is all that the user needs. */
export class BadTsconfig extends Error {}

const LISTS = ['files', 'include', 'exclude'] as const;

type Lists = { [Name in (typeof LISTS)[number]]?: string[] };

/** Every path and pattern is absolute. */
export interface Tsconfig extends Lists {
  readonly references: readonly string[];
}

interface Json extends Lists {
  readonly extends?: string | string[];
  readonly references?: { path: string }[];
}

const STRING = /("(?:[^"\\\n]|\\.)*")/.source;
const COMMENTS = new RegExp(`${STRING}|//.*|/\\*[^]*?\\*/`, 'g');
const TRAILING_COMMAS = new RegExp(`${STRING}|,(?=\\s*[\\]}])`, 'g');

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

function isListOfStrings(value: unknown): boolean {
  return Array.isArray(value) && value.every((each) => typeof each === 'string');
}

function parse(path: string): Json {
  const text = readFileSync(path, 'utf8');
  if (text.includes('\0')) throw new BadTsconfig(`${path} is in UTF-16, which tsx cannot read. Save it as UTF-8.`);
  const blank = (match: string, string?: string): string => string ?? match.replace(/./g, ' ');
  let json: Json;
  try {
    json = JSON.parse(text.replace(COMMENTS, blank).replace(TRAILING_COMMAS, blank).trim() || '{}') as Json;
  } catch (error) {
    throw new BadTsconfig(`${path} is not valid JSON: ${(error as Error).message}. Run tsc on it to see where.`);
  }
  if (typeof json !== 'object' || json === null) throw new BadTsconfig(`${path} must hold a JSON object.`);
  const references = json.references ?? [];
  const paths = {
    ...json,
    extends: [json.extends ?? []].flat(),
    references: Array.isArray(references) && references.map((each) => each?.path),
  };
  const wrong = ([...LISTS, 'extends', 'references'] as const).find((name) => !isListOfStrings(paths[name] ?? []));
  if (!wrong) return json;
  throw new BadTsconfig(`"${wrong}" in ${path} must be a list of ${wrong === 'references' ? '{ "path" }' : 'paths'}.`);
}

/** Where a base may be: a path, or in a package, by its exports or else by its files. */
function* placesOf(base: string, from: string): Generator<string> {
  const spellings = (path: string): string[] => [path, `${path}.json`, join(path, 'tsconfig.json')];
  if (base.startsWith('.') || isAbsolute(base)) return yield* spellings(resolve(dirname(from), base));
  const modules = createRequire(from);
  try {
    const exported = modules.resolve(base);
    if (exported.endsWith('.json')) yield exported;
  } catch {
    // Most such packages have no entry point.
  }
  for (const folder of modules.resolve.paths(base) ?? []) {
    const manifest = join(folder, base, 'package.json');
    const named = isFile(manifest) && (JSON.parse(readFileSync(manifest, 'utf8')) as { tsconfig?: string }).tsconfig;
    if (named) yield join(folder, base, named);
    yield* spellings(join(folder, base));
  }
}

/** Each list comes whole from the last file to have it. `chain` leads from the first tsconfig to this one. */
function listsOf(path: string, json: Json, chain: readonly string[]): Lists {
  const lists: Lists = {};
  for (const name of [json.extends ?? []].flat()) {
    const found = [...placesOf(name, path)].find(isFile);
    if (!found)
      throw new BadTsconfig(`${path} extends "${name}", which is not there. Install it, or correct the path.`);
    const base = realpathSync(found);
    if (chain.includes(base)) throw new BadTsconfig(`${base} extends itself. Remove "${name}" from ${path}.`);
    Object.assign(lists, listsOf(base, parse(base), [...chain, base]));
  }
  const absolute = (entry: string): string =>
    resolve(
      dirname(path),
      entry.replaceAll('\\', '/').replace('${configDir}', () => dirname(chain[0]!)),
    );
  for (const name of LISTS) if (json[name]) lists[name] = json[name].map(absolute);
  return lists;
}

/** The tsconfig that a path names, itself or as a folder. */
export function tsconfigAt(path: string): string {
  return isFile(path) || path.endsWith('.json') ? path : join(path, 'tsconfig.json');
}

export function readTsconfig(path: string): Tsconfig {
  const json = parse(path);
  const references = (json.references ?? []).map((each) =>
    tsconfigAt(resolve(dirname(path), each.path.replaceAll('\\', '/'))),
  );
  return { ...listsOf(path, json, [path]), references };
}
