// Small questions about the compiler's nodes and symbols.
import { ts } from 'ts-morph';
import type { Problem, SourceLocation } from '../model.js';
import { problemAt } from '../problems.js';

export function locationIn(file: ts.SourceFile, position: number): SourceLocation {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: file.fileName, line: line + 1, column: character + 1 };
}

/** A declaration is located by its name. */
export function locationOf(node: ts.Node): SourceLocation {
  return locationIn(node.getSourceFile(), ((node as ts.NamedDeclaration).name ?? node).getStart());
}

/** Stops the reading of one parameter, member or bean. The others are still read. */
export class Refusal extends Error {
  readonly problem: Problem;

  constructor(where: ts.Node | SourceLocation, what: string, fix: string) {
    super(what);
    this.problem = problemAt('kind' in where ? locationOf(where) : where, what, fix);
  }
}

/** The result of `read`, or nothing if it was refused. */
export function attempt<T>(problems: Problem[], read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    problems.push(error.problem);
    return undefined;
  }
}

export function hasModifier(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

/** Follows imports and re-exports to what was declared. It gives nothing for a name that does not resolve. */
export function followed(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): ts.Symbol | undefined {
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return target?.declarations?.length ? checker.getExportSymbolOfSymbol(target) : undefined;
}

export function symbolAt(checker: ts.TypeChecker, name: ts.Node): ts.Symbol | undefined {
  return followed(checker, checker.getSymbolAtLocation(name));
}

/** The symbol of a declaration, which has no name if it is a default export. */
export function symbolOf(checker: ts.TypeChecker, declaration: ts.NamedDeclaration): ts.Symbol {
  const name = declaration.name ?? ts.getModifiers(declaration as ts.HasModifiers)?.at(-1);
  return (name && symbolAt(checker, name)) ?? checker.getTypeAtLocation(declaration).symbol;
}

/** Whether a value of the type is a promise, or is one of several things of which one is. */
export function isThenable(type: ts.Type): boolean {
  return type.isUnion() ? type.types.some(isThenable) : type.getProperty('then') !== undefined;
}

/** The text of a node, short enough for a message. */
export function excerpt(node: ts.Node): string {
  const text = node.getText().replace(/\s+/g, ' ');
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}
