// Resolves a specifier as the output would, though referenced projects may not have been built.
import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { normalPath, type Configuration } from './tsconfig.js';

/** Follows the links in a path whose end may not exist. */
function realPath(path: string): string {
  const folder = posix.dirname(path);
  if (folder === path || ts.sys.fileExists(path) || ts.sys.directoryExists(path))
    return normalPath(ts.sys.realpath!(path));
  return posix.join(realPath(folder), posix.basename(path));
}

function sourcesByOutput(referenced: readonly Configuration[]): Map<string, string> {
  return new Map(
    referenced.flatMap(({ parsed }) =>
      parsed.fileNames.flatMap((file) =>
        ts.getOutputFileNames(parsed, file, false).map((output) => [output, file] as const),
      ),
    ),
  );
}

/** Gives the path of the source that a specifier leads to. */
export function resolverFor(
  out: string,
  options: ts.CompilerOptions,
  referenced: readonly Configuration[],
): (specifier: string) => string | undefined {
  const format = ts.getImpliedNodeFormatForFile(out, undefined, ts.sys, options);
  let sources: Map<string, string> | undefined;
  const sourceOf = (path: string): string | undefined => (sources ??= sourcesByOutput(referenced)).get(realPath(path));
  const host: ts.ModuleResolutionHost = {
    fileExists: (path) => ts.sys.fileExists(path) || (/\.d\.[cm]?ts$/.test(path) && sourceOf(path) !== undefined),
    readFile: (path) => ts.sys.readFile(path),
    realpath: realPath,
  };
  return (specifier) => {
    const { resolvedModule } = ts.resolveModuleName(specifier, out, options, host, undefined, undefined, format);
    return resolvedModule && (sourceOf(resolvedModule.resolvedFileName) ?? resolvedModule.resolvedFileName);
  };
}
