// Writes docs/api.txt when run by itself.
import { readFileSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import ts from 'typescript';
import { compilerOptions } from './compile.js';

export const REPORT = 'docs/api.txt';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
  ([, target]) => target.types,
);
const sourceOf = ({ types }) => types.default.replace('./dist', 'lib').replace('.d.ts', '.ts');

/** A program of the declaration files that the build would emit. */
function declarations() {
  const emitted = new Map();
  const options = { ...compilerOptions, noEmit: false, declaration: true, emitDeclarationOnly: true };
  const roots = entries.map(([, target]) => sourceOf(target));
  ts.createProgram(roots, options).emit(undefined, (_, text, __, ___, [source]) =>
    emitted.set(ts.sys.resolvePath(source.fileName), text),
  );
  const host = ts.createCompilerHost(compilerOptions);
  host.readFile = (name) => emitted.get(ts.sys.resolvePath(name)) ?? ts.sys.readFile(name);
  return ts.createProgram(roots, compilerOptions, host);
}

/** Each entry point's names, and the declarations of those and of every type of the library that they reach. */
export function describeApi() {
  const program = declarations();
  const checker = program.getTypeChecker();
  const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isOwn = ({ parent }) =>
    parent &&
    (ts.isSourceFile(parent) || ts.isVariableDeclarationList(parent)) &&
    relative('.', parent.getSourceFile().fileName).startsWith('lib');
  const reached = new Set();
  const exported = entries.map(([entry, target]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(sourceOf(target))));
    const names = symbols.map((symbol) => {
      reached.add(original(symbol));
      const isType =
        symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration) ||
        !(original(symbol).flags & ts.SymbolFlags.Value);
      return {
        name: symbol.name,
        isType,
        comment: ts.displayPartsToString(original(symbol).getDocumentationComment(checker)),
      };
    });
    return { entry: entry.replace('.', 'beanbus'), names: names.sort((a, b) => (a.name < b.name ? -1 : 1)) };
  });

  const printer = ts.createPrinter({ removeComments: true });
  const texts = [];
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && original(symbol).declarations?.some(isOwn)) reached.add(original(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) {
    for (const node of symbol.declarations) {
      visit(node);
      const text = printer
        .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
        .replace(/^(export )?(declare )?/, '');
      texts.push({ name: symbol.name, text });
    }
  }
  const lists = exported.map(
    ({ entry, names }) =>
      `// ${entry}\n${names.map(({ name, isType }) => (isType ? `type ${name}` : name)).join('\n')}`,
  );
  const sorted = texts.sort((a, b) => a.name.localeCompare(b.name, 'en')).map(({ text }) => text);
  return {
    exported,
    report: `${['// The public API, as "npm run api" writes it.', ...lists, '// Declarations', ...sorted].join('\n\n')}\n`,
  };
}

if (process.argv[1].endsWith('api-report.ts')) writeFileSync(REPORT, describeApi().report);
