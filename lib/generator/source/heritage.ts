// What a class implements, extends and inherits.
import { ts } from 'ts-morph';
import { typeParametersOf, type Bindings, type NamedType } from './declared-types.js';
import { hiddenIn, type Key } from './keys.js';
import { attempt } from './nodes.js';
import type { Reader } from './reader.js';

/** A class of a bean's chain. */
export interface Ancestor {
  readonly declaration: ts.ClassLikeDeclaration;
  readonly bindings: Bindings;
}

function writtenSupertypes(declaration: ts.Declaration): readonly ts.TypeNode[] {
  if (ts.isTypeAliasDeclaration(declaration)) {
    return ts.isIntersectionTypeNode(declaration.type) ? declaration.type.types : [declaration.type];
  }
  return (declaration as ts.InterfaceDeclaration).heritageClauses?.flatMap(({ types }) => types) ?? [];
}

/** The classes behind `extends Mixin(Base)`, which only the checker knows. */
function mixedIn({ checker }: Reader, node: ts.TypeNode): NamedType[] {
  if (!ts.isExpressionWithTypeArguments(node) || !ts.isClassLike(node.parent.parent)) return [];
  const type = checker.getTypeAtLocation(node);
  return (type.isIntersection() ? type.types : [type]).flatMap(({ symbol }) =>
    symbol && symbol.flags & ts.SymbolFlags.Class && typeParametersOf(symbol).length === 0 ? { symbol, args: [] } : [],
  );
}

function directSupertypes(reader: Reader, type: NamedType): { type: NamedType; node: ts.TypeNode }[] {
  const bindings = reader.types.bindingsOf(type);
  return type.symbol.declarations!.flatMap(writtenSupertypes).flatMap((node) => {
    // A package's own faults are not the user's to fix.
    const problems = reader.project.isSource(node.getSourceFile()) ? reader.problems : [];
    const named = attempt(problems, () => reader.types.named({ node, bindings }));
    return (named ? [named] : mixedIn(reader, node)).map((each) => ({ type: each, node }));
  });
}

function isClause(node: ts.Node, token: ts.SyntaxKind): boolean {
  return ts.isHeritageClause(node.parent) && node.parent.token === token;
}

/** Every supertype, nearest first. One is foreign if the user neither declared it nor wrote `implements` before it. */
export function supertypesOf(reader: Reader, own: Key): { keys: Key[]; foreignKeys: Key[] } {
  const { project } = reader;
  const isOwn = new Map([[own, true]]);
  // An interface that extends itself with ever longer arguments does not compile, but must not hang us.
  const depths = new Map([[own, 0]]);
  for (const [key, depth] of depths) {
    for (const { type, node } of depth < 100 ? directSupertypes(reader, key.type) : []) {
      const found = attempt([], () => reader.keys.of(type));
      if (!found) continue;
      const isWritten = project.isSource(node.getSourceFile()) && isClause(node, ts.SyntaxKind.ImplementsKeyword);
      const isOurs = isWritten || project.isSource(type.symbol.declarations![0]!.getSourceFile());
      isOwn.set(found, isOwn.get(found) || (isOurs && !hiddenIn(found.description)));
      if (!depths.has(found)) depths.set(found, depth + 1);
    }
  }
  const found = [...isOwn.keys()].slice(1);
  return { keys: found.filter((key) => isOwn.get(key)), foreignKeys: found.filter((key) => !isOwn.get(key)) };
}

/** The class and those that it extends, the furthest first. */
export function ancestorsOf(reader: Reader, own: NamedType): Ancestor[] {
  const types = new Map([[own.symbol, own]]);
  const ancestors: Ancestor[] = [];
  for (const type of types.values()) {
    const declaration = type.symbol.declarations!.find(ts.isClassLike);
    if (!declaration) continue;
    ancestors.unshift({ declaration, bindings: reader.types.bindingsOf(type) });
    for (const { type: base, node } of directSupertypes(reader, type)) {
      const isBase = isClause(node, ts.SyntaxKind.ExtendsKeyword) && node.parent.parent === declaration;
      if (isBase && !types.has(base.symbol)) types.set(base.symbol, base);
    }
  }
  return ancestors;
}
