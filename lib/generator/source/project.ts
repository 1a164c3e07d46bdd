// Gives a project to the compiler that ts-morph carries. Its wrappers are not used: they cost more than the checking.
import { Project, ts } from 'ts-morph';
import { HEADER } from '../imports.js';
import { compareText } from '../names.js';
import { resolverFor } from './resolution.js';
import { readConfigurations, type Configuration } from './tsconfig.js';

/** Where ts-morph keeps the standard library, in memory. */
const LIBRARY = '/node_modules/typescript/lib';

export interface SourceProject {
  readonly out: string;
  readonly options: ts.CompilerOptions;
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The user's files, those of referenced projects included, by path. */
  readonly files: readonly ts.SourceFile[];
  /** Whether the file is one of `files`. */
  isSource(file: ts.SourceFile): boolean;
  /** The tsconfig of the referenced project that has the file. The output's own project gives nothing. */
  referencedProjectOf(file: ts.SourceFile): string | undefined;
  /** The file that the output would reach by a specifier. */
  resolve(specifier: string): ts.SourceFile | undefined;
}

/** What one run leaves for the next, in watch mode. */
export class Memory {
  readonly parsed = new Map<string, { readonly text: string; readonly key: string; readonly file: ts.SourceFile }>();
  /** The sources and tsconfigs that the last run read. */
  readonly inputs = new Set<string>();
  /** The folders in which a new file would join the project, and whether their subfolders count. */
  readonly folders = new Map<string, boolean>();
}

export function isGenerated(text: string): boolean {
  return text.includes(HEADER.split('\n')[0]!);
}

function createHost(options: ts.CompilerOptions, memory: Memory): ts.CompilerHost {
  const library = new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();
  const holderOf = (path: string): ts.ModuleResolutionHost => (path.startsWith(`${LIBRARY}/`) ? library : ts.sys);
  const host: ts.CompilerHost & Pick<ts.WatchCompilerHost<never>, 'useSourceOfProjectReferenceRedirect'> = {
    ...ts.createCompilerHost(options),
    getDefaultLibLocation: () => LIBRARY,
    getDefaultLibFileName: (given) => `${LIBRARY}/${ts.getDefaultLibFileName(given)}`,
    // Referenced projects are read from their sources, which have the tags and need no build.
    useSourceOfProjectReferenceRedirect: () => true,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    getSourceFile(path, how) {
      const text = holderOf(path).readFile(path);
      if (text === undefined) return undefined;
      const [known, key] = [memory.parsed.get(path), JSON.stringify([how, options.moduleDetection, options.jsx])];
      const file = known?.text === text && known.key === key ? known.file : ts.createSourceFile(path, text, how);
      memory.parsed.set(path, { text, key, file });
      return file;
    },
  };
  return host;
}

function remember(configurations: readonly Configuration[], memory: Memory): void {
  memory.folders.clear();
  for (const { parsed } of configurations) {
    for (const [folder, flags] of Object.entries(parsed.wildcardDirectories ?? {})) {
      memory.folders.set(folder, memory.folders.get(folder) || flags === ts.WatchDirectoryFlags.Recursive);
    }
    for (const file of parsed.fileNames) memory.inputs.add(file);
  }
}

export function openProject(
  given: { readonly project?: string; readonly out?: string },
  memory: Memory,
): SourceProject {
  const { out, configurations } = readConfigurations(given, (path) => memory.inputs.add(path));
  remember(configurations, memory);
  const [{ parsed: home }, ...referenced] = configurations as [Configuration, ...Configuration[]];
  // Before TypeScript 6, every package in @types was loaded unless `types` listed some.
  const options = { types: ['*'], ...home.options, disableSourceOfProjectReferenceRedirect: false };
  const host = createHost(options, memory);
  const listed = new Set(configurations.flatMap(({ parsed }) => parsed.fileNames));
  const program = ts.createProgram({
    rootNames: [...[...listed].filter((file) => file !== out), `${LIBRARY}/lib.esnext.disposable.d.ts`],
    options,
    host,
    projectReferences: home.projectReferences,
  });
  const isOurs = (file: ts.SourceFile): boolean =>
    listed.has(file.fileName) || !(file.isDeclarationFile || program.isSourceFileFromExternalLibrary(file));
  const files = program
    .getSourceFiles()
    .filter((file) => isOurs(file) && file.fileName !== out && !isGenerated(file.text))
    .sort((a, b) => compareText(a.fileName, b.fileName));
  for (const { fileName } of files) memory.inputs.add(fileName);
  const sources = new Set(files);
  const owners = new Map(referenced.flatMap(({ path, parsed }) => parsed.fileNames.map((file) => [file, path])));
  const resolve = resolverFor(out, options, referenced);
  return {
    out,
    options,
    program,
    checker: program.getTypeChecker(),
    files,
    isSource: (file) => sources.has(file),
    referencedProjectOf: ({ fileName }) => owners.get(fileName),
    resolve(specifier) {
      const path = resolve(specifier);
      return path === undefined ? undefined : program.getSourceFile(path);
    },
  };
}
