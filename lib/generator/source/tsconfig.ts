// Finds the project that the output belongs to, and those that it refers to.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { BadProject, showLocation, showPath } from '../problems.js';
import { locationIn } from './nodes.js';

export interface Configuration {
  readonly path: string;
  readonly parsed: ts.ParsedCommandLine;
}

/** An unknown option or value, and an empty project. The user's compiler may be newer or older than ours. */
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);

/** As the compiler writes paths. */
export function normalPath(path: string): string {
  return resolve(path).replaceAll('\\', '/');
}

/** Imports cannot be read or written without knowing `module` and `moduleResolution`. */
function isFault({ code, messageText }: ts.Diagnostic): boolean {
  return !HARMLESS.has(code) || /'--module(Resolution)?'/.test(ts.flattenDiagnosticMessageText(messageText, ' '));
}

function refuse({ file, start, messageText }: ts.Diagnostic, path: string): never {
  const where = file ? showLocation(locationIn(file, start ?? 0)) : `${showPath(path)}:`;
  throw new BadProject(`${where} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
}

function read(path: string, onRead: (path: string) => void): Configuration {
  const parsed = ts.getParsedCommandLineOfConfigFile(path, undefined, {
    ...ts.sys,
    readFile: (file) => (onRead(file), ts.sys.readFile(file)),
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => refuse(diagnostic, path),
  })!;
  const fault = ts.getConfigFileParsingDiagnostics(parsed).find(isFault);
  return fault ? refuse(fault, path) : { path, parsed };
}

function withReferences(path: string, onRead: (path: string) => void): Configuration[] {
  const paths = new Set([path]);
  const found = [];
  for (const each of paths) {
    found.push(read(each, onRead));
    for (const reference of found.at(-1)!.parsed.projectReferences ?? [])
      paths.add(ts.resolveProjectReferencePath(reference));
  }
  return found;
}

function locate(project: string | undefined): string {
  const given = resolve(project ?? ts.findConfigFile(normalPath('.'), existsSync) ?? '.');
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory() ? join(given, 'tsconfig.json') : given;
  if (ts.sys.fileExists(path)) return normalPath(path);
  throw new BadProject(`There is no file ${path}. Give --project a tsconfig, or a folder with a tsconfig.json.`);
}

/** The output's path, and its own project followed by those that it refers to. */
export function readConfigurations(
  options: { readonly project?: string; readonly out?: string },
  onRead: (path: string) => void,
): { out: string; configurations: Configuration[] } {
  const path = locate(options.project);
  const folder = ts.sys.directoryExists(join(dirname(path), 'src')) ? join(dirname(path), 'src') : dirname(path);
  const out = normalPath(options.out ?? join(folder, 'beans.gen.ts'));
  const configurations = withReferences(path, onRead);
  if (configurations.length === 1 || configurations[0]!.parsed.fileNames.length > 0) return { out, configurations };
  // A tsconfig that only lists others, as Vite's does.
  const homes = configurations.filter(({ parsed }) =>
    parsed.fileNames.some((file) => file.startsWith(`${dirname(out)}/`)),
  );
  if (homes.length === 1) return { out, configurations: withReferences(homes[0]!.path, onRead) };
  throw new BadProject(
    `${showPath(path)} only refers to other projects. Give --project the one that the output belongs to: ` +
      `${configurations
        .slice(1)
        .map((each) => showPath(each.path))
        .join(', ')}.`,
  );
}
