// Finds the tsconfig of a file as an editor does: the nearest that includes it, itself or through its references.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readTsconfig, tsconfigAt, type Tsconfig } from './read-tsconfig.js';

function segments(path: string): string[] {
  return path.split(/[\\/]/).filter(Boolean);
}

/** Whether the pattern matches the file, or a folder that holds it. */
function covers([first, ...rest]: readonly string[], names: readonly string[]): boolean {
  if (first === undefined) return true;
  if (first === '**') return names.some((_, skipped) => covers(rest, names.slice(skipped)));
  const source = first.replace(/[^\w]/g, (sign) => ({ '*': '.*', '?': '.' })[sign] ?? `\\${sign}`);
  const matcher = new RegExp(`^${source}$`, process.platform === 'linux' ? '' : 'i');
  return names.length > 0 && matcher.test(names[0]!) && covers(rest, names.slice(1));
}

function includes(path: string, { files, include, exclude = [] }: Tsconfig, file: string): boolean {
  if (files?.includes(file)) return true;
  const matches = (pattern: string): boolean => covers(segments(pattern), segments(file));
  return (include ?? (files ? [] : [dirname(path)])).some(matches) && !exclude.some(matches);
}

/** A tsconfig and all that it refers to. Those come first, since each is the more exact about its own files. */
function* projectsOf(path: string, seen: Set<string>): Generator<[string, Tsconfig]> {
  if (seen.has(path) || !existsSync(path)) return;
  seen.add(path);
  const tsconfig = readTsconfig(path);
  for (const reference of tsconfig.references) yield* projectsOf(reference, seen);
  yield [path, tsconfig];
}

function tsconfigsAbove(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : tsconfigsAbove(dirname(folder));
  return [join(folder, 'tsconfig.json'), ...above].filter((path) => existsSync(path));
}

/** Looks only in `chosen` and its references, if given. If none includes the file, the first has the likeliest aliases. */
export function findTsconfig(path: string, chosen?: string): string | undefined {
  const file = existsSync(path) ? realpathSync(path) : path;
  const candidates = chosen
    ? [tsconfigAt(resolve(chosen))]
    : [...tsconfigsAbove(dirname(file)), ...tsconfigsAbove(process.cwd())];
  const seen = new Set<string>();
  for (const candidate of candidates) {
    for (const [project, tsconfig] of projectsOf(candidate, seen))
      if (includes(project, tsconfig, file)) return project;
  }
  return candidates[0];
}
