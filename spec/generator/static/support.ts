// Small projects on disk, generated and compiled as a user's would be.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { generate, Memory, showProblem } from '../../../lib/generator/generate.js';

mkdirSync('.samples', { recursive: true });
const root = resolve(mkdtempSync('.samples/static-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

const memory = new Memory();
let projects = 0;

/** All that the output promises to pass. */
export const STRICTEST = {
  strict: true,
  erasableSyntaxOnly: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  exactOptionalPropertyTypes: true,
};

const compilerOptions = {
  ...STRICTEST,
  target: 'es2022',
  lib: ['es2022', 'esnext.disposable'],
  module: 'nodenext',
  types: [],
  skipLibCheck: true,
  paths: { beanbus: [resolve('lib/index.ts')], 'beanbus/*': [resolve('lib/integrations/*/index.ts')] },
};

/** A project whose beans are all in `beans.ts`. */
export function projectOf(source: string) {
  const folder = join(root, String(++projects));
  mkdirSync(folder);
  writeFileSync(join(folder, 'beans.ts'), source);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['beans.ts'] }));
  return {
    folder,
    /** Writes `injector.ts` or `module.ts`, and gives its path. */
    async generate(name: 'injector' | 'module'): Promise<string> {
      const out = join(folder, `${name}.ts`);
      const { text, problems } = await generate({ project: folder, out, static: name === 'injector' }, memory);
      if (text === undefined) throw new Error(problems.map(showProblem).join('\n'));
      writeFileSync(out, text);
      return out;
    },
    import: (name: string) => import(pathToFileURL(join(folder, `${name}.ts`)).href),
  };
}

/** The errors of these files only: the library that they import is checked under its own options. */
export function compileErrors(files: string[]): string[] {
  const program = ts.createProgram(files, ts.convertCompilerOptionsFromJson(compilerOptions, '.').options);
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => process.cwd(), getNewLine: () => '\n' };
  return files
    .map((file) => program.getSourceFile(file))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host));
}
