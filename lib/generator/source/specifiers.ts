// The project's imports, and the style in which the output writes its own.
import { isAbsolute, posix } from 'node:path';
import { ts } from 'ts-morph';
import type { SourceProject } from './project.js';

type Style = 'js' | 'ts' | 'none';

/** An import, a re-export or an `import('…')` type. */
export interface ModuleUse {
  readonly specifier: ts.StringLiteral;
  readonly file: ts.SourceFile;
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

export function moduleUsesIn(file: ts.SourceFile): ModuleUse[] {
  const found: (ts.Node | undefined)[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) found.push(node.argument.literal);
    ts.forEachChild(node, visit);
  };
  for (const statement of file.statements) {
    if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) found.push(statement.moduleSpecifier);
    else if (ts.isImportEqualsDeclaration(statement) && ts.isExternalModuleReference(statement.moduleReference)) {
      found.push(statement.moduleReference.expression);
    }
  }
  if (file.text.includes('import(')) visit(file);
  return found.flatMap((specifier) => (specifier && ts.isStringLiteral(specifier) ? { specifier, file } : []));
}

/** Nothing for a style sheet, a picture or JSON. */
function styleOf({ checker }: SourceProject, { specifier }: ModuleUse): Style | undefined {
  if (/\.[cm][jt]s$|\.json$/.test(specifier.text)) return undefined;
  if (/\.[jt]sx?$/.test(specifier.text)) return /\.jsx?$/.test(specifier.text) ? 'js' : 'ts';
  const target = checker.getSymbolAtLocation(specifier)?.valueDeclaration;
  return target && ts.isSourceFile(target) ? 'none' : undefined;
}

/** That of most relative imports or, if there are none, the one that the options suggest. */
function styleIn(project: SourceProject, uses: readonly ModuleUse[]): Style {
  const { options, out } = project;
  const isNode = /^Node(1[6-9]|2|Next)/.test(ts.ModuleKind[options.module!] ?? '');
  const votes = new Map<Style | undefined, number>();
  for (const use of uses) {
    if (!isRelative(use.specifier.text) || project.referencedProjectOf(use.file)) continue;
    const style = styleOf(project, use);
    votes.set(style, (votes.get(style) ?? 0) + 1);
  }
  const allowsTs = options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions;
  const mustExtend = isNode && ts.getImpliedNodeFormatForFile(out, undefined, ts.sys, options) === ts.ModuleKind.ESNext;
  const styles: Style[] = isNode ? ['js', 'none'] : ['none', 'js'];
  styles.splice(isNode && allowsTs ? 0 : 2, 0, 'ts');
  return styles
    .filter((style) => style !== 'none' || !mustExtend)
    .reduce((best, style) => ((votes.get(style) ?? 0) > (votes.get(best) ?? 0) ? style : best));
}

function withExtension(path: string, style: Style): string {
  return path.replace(
    /(\.d)?\.([cm]?)([jt])sx?$/,
    (extension, isDeclaration: string, format: string, language: string) => {
      if (style === 'ts' && !isDeclaration) return extension;
      return style === 'none' && !format ? '' : language === 'j' ? extension : `.${format}js`;
    },
  );
}

/** Turns a reference's `from` into what the output writes. */
export function specifiersFor(project: SourceProject, uses: readonly ModuleUse[]): (from: string) => string {
  const style = styleIn(project, uses);
  return (from) => {
    if (!isAbsolute(from)) return from;
    const path = withExtension(posix.relative(posix.dirname(project.out), from), style);
    return path.startsWith('../') ? path : `./${path}`;
  };
}
