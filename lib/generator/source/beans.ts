// Reads a tagged class, function or type as a bean.
import { ts } from 'ts-morph';
import { lifetimeOf } from '../../contexts/scopes.js';
import { didYouMean } from '../../core/suggest.js';
import type { SourceLocation } from '../model.js';
import type { TagName } from '../tags.js';
import type { PlacedTag } from './comments.js';
import { typeParametersOf, UNBOUND, type NamedType } from './declared-types.js';
import { annotationsOn, readDecorated } from './decorated.js';
import { ancestorsOf, supertypesOf } from './heritage.js';
import type { Key } from './keys.js';
import { decoratorsOn, hooksOf, interceptorsOn, methodsOf } from './members.js';
import { attempt, excerpt, hasModifier, isThenable, locationOf, Refusal, symbolOf } from './nodes.js';
import { namelessFix, readParameters } from './parameters.js';
import { NO_MEMBERS, type Declared, type Reader } from './reader.js';
import { declaredName } from './references.js';

const SCOPES: Partial<Record<TagName, string>> = {
  Singleton: 'singleton',
  ApplicationScoped: 'application',
  SessionScoped: 'session',
  Dependent: 'dependent',
};
const KNOWN_SCOPES = [...Object.values(SCOPES), 'request'];

function scopeOf({ name, words: [word], location }: PlacedTag): string {
  if (word === undefined) return SCOPES[name] ?? (name === 'Produces' ? 'dependent' : 'object');
  // A scope may have any name, but one this near to a built-in one would fail only at run time.
  const suggestion = KNOWN_SCOPES.includes(word) ? '' : didYouMean(word.replace(/Scoped$/, ''), KNOWN_SCOPES);
  if (suggestion)
    throw new Refusal(location, `"${word}" is too like a built-in scope to be one of your own.`, suggestion.trim());
  if (lifetimeOf(word) === 'scoped' || (name === 'Produces' && word !== 'object')) return word;
  const fix = {
    Provided: 'For a value that the app supplies once, write @Provided alone.',
    Produces: 'Write @Produces singleton.',
  }[name as string];
  throw new Refusal(
    location,
    `@${name} cannot take the scope "${word}".`,
    fix ?? 'Write @Singleton, @ApplicationScoped or @Dependent.',
  );
}

function optionsOn(
  { tags }: Reader,
  node: ts.Node,
): Pick<Declared, 'qualifier' | 'primary' | 'environments' | 'isEntrypoint'> {
  const environments = tags.all(node, 'Environments').flatMap(({ words }) => words);
  return {
    qualifier: tags.one(node, 'Named')?.words[0],
    primary: tags.one(node, 'Primary') !== undefined,
    environments: environments.length > 0 ? [...new Set(environments)] : undefined,
    isEntrypoint: tags.one(node, 'Entrypoint') !== undefined,
  };
}

function ownKey(reader: Reader, declaration: ts.DeclarationStatement): Key {
  const symbol = symbolOf(reader.checker, declaration);
  if (typeParametersOf(symbol).some((parameter) => !parameter.default)) {
    throw new Refusal(
      declaration,
      `${declaredName(symbol)} is generic, so it is not one type.`,
      'Tag a subclass or a type alias that gives the type arguments, or return it from a @Produces function.',
    );
  }
  const key = reader.keys.of({ symbol, args: [] });
  reader.keys.requireText(key.description, declaration);
  return key;
}

/** Its own or the one that it inherits. Nothing if it takes no arguments. */
function constructorOf(
  reader: Reader,
  { type: { symbol }, name }: Key,
  location: SourceLocation,
): ts.SignatureDeclaration | undefined {
  const declarations = reader.checker
    .getTypeOfSymbol(symbol)
    .getConstructSignatures()
    .map(({ declaration }) => declaration as ts.SignatureDeclaration | undefined);
  const [first] = declarations;
  if (first && hasModifier(first, ts.ModifierFlags.NonPublicAccessibilityModifier)) {
    throw new Refusal(
      location,
      `The constructor of ${name} is not public.`,
      'Make it public, or make the bean in a @Produces function.',
    );
  }
  if (new Set(declarations).size <= 1) return first;
  const isBare = (each: ts.SignatureDeclaration | undefined): boolean =>
    !each ||
    (!reader.project.isSource(each.getSourceFile()) &&
      each.parameters.every((parameter) => parameter.questionToken ?? parameter.dotDotDotToken));
  if (declarations.some(isBare)) return undefined;
  throw new Refusal(
    location,
    `The constructor of ${name} has overloads.`,
    'Give it one signature, or make the bean in a @Produces function.',
  );
}

function readClass(reader: Reader, declaration: ts.ClassDeclaration, scope: string): Declared {
  const location = locationOf(declaration);
  const key = ownKey(reader, declaration);
  const source = reader.keys.requireValue(key.type.symbol, location);
  if (hasModifier(declaration, ts.ModifierFlags.Abstract)) {
    throw new Refusal(
      location,
      `${key.name} is abstract, so it cannot be made.`,
      'Move the tag to a subclass, which is a bean of this type too.',
    );
  }
  const ancestors = ancestorsOf(reader, key.type);
  for (const { declaration: each } of ancestors) {
    reader.inherited.add(each);
    if (!reader.project.isSource(each.getSourceFile())) reader.tags.borrow(each.getSourceFile());
    const [annotation] = [each, ...each.members].flatMap((node) => annotationsOn(reader, node));
    if (!annotation) continue;
    throw new Refusal(
      location,
      `${key.name} has tags, and also the decorator @${annotation.name}.`,
      'Use one or the other for a class and its bases.',
    );
  }
  const type = reader.checker.getDeclaredTypeOfSymbol(key.type.symbol);
  const bindings = new Map(ancestors.flatMap((ancestor) => [...ancestor.bindings]));
  const { keys, foreignKeys } = supertypesOf(reader, key);
  const { observers, interceptors } = methodsOf(reader, ancestors);
  return {
    location,
    form: 'class',
    isExclusive: false,
    source,
    scope,
    keys: [key, ...keys],
    foreignKeys,
    ...optionsOn(reader, declaration),
    ...readParameters(reader, constructorOf(reader, key, location), bindings, location),
    interceptors: [...ancestors.flatMap((ancestor) => interceptorsOn(reader, ancestor.declaration)), ...interceptors],
    decorators: decoratorsOn(reader, declaration, { name: key.name, type }),
    observers,
    returnsPromise: false,
    hooks: hooksOf(reader, type),
  };
}

/** The type in `T`, `Promise<T>` or `T | Promise<T>`. */
function resultOf(reader: Reader, node: ts.TypeNode): { named: NamedType; type: ts.Type; returnsPromise: boolean } {
  const { types, checker } = reader;
  const members = types.alternatives({ node, bindings: UNBOUND });
  const awaited = members.map((member) => types.argumentOf(member, 'Promise') ?? member);
  const [first] = awaited;
  const isOne = new Set(awaited.map((each) => types.describe(each).id)).size === 1;
  const named = isOne && !types.elementOf(first!) ? types.named(first!) : undefined;
  if (!named)
    throw new Refusal(node, `No bean can have the type ${excerpt(node)}.`, namelessFix(isOne ? first!.node : node));
  const type = checker.getTypeFromTypeNode(first!.node);
  const isPromised = (each: ts.Type): boolean => /^Promise(Like)?$/.test(each.symbol?.name ?? '');
  if (isThenable(type) && (type.isUnion() ? type.types : [type]).some(isPromised)) {
    throw new Refusal(node, `${excerpt(node)} hides which type the bean has.`, 'Write the result as Promise<Type>.');
  }
  return { named, type, returnsPromise: awaited.some((each, i) => each !== members[i]) };
}

function readProducer(
  reader: Reader,
  statement: ts.Statement,
  declaration: ts.NamedDeclaration,
  callable: ts.SignatureDeclaration,
  scope: string,
): Declared {
  const location = locationOf(declaration);
  const symbol = symbolOf(reader.checker, declaration);
  const source = reader.keys.requireValue(symbol, location);
  if (callable.typeParameters || symbol.declarations!.filter(ts.isFunctionDeclaration).length > 1) {
    throw new Refusal(
      location,
      `${source.name} is generic or has overloads, so its result is not one type.`,
      'Call it from a @Produces function that has one plain signature.',
    );
  }
  if (!callable.type) {
    throw new Refusal(
      location,
      `${source.name} does not declare its result.`,
      "Write the bean's type after its parameters.",
    );
  }
  const { named, type, returnsPromise } = resultOf(reader, callable.type);
  const key = reader.keys.of(named);
  reader.keys.requireText(key.description, callable.type);
  return {
    location,
    form: 'function',
    isExclusive: false,
    source,
    scope,
    keys: [key],
    foreignKeys: [],
    ...optionsOn(reader, statement),
    ...readParameters(reader, callable, UNBOUND, location),
    interceptors: interceptorsOn(reader, statement),
    decorators: decoratorsOn(reader, statement, { name: key.name, type }),
    observers: [],
    returnsPromise,
    hooks: hooksOf(reader, type),
  };
}

function readProvided(reader: Reader, declaration: ts.DeclarationStatement, scope: string): Declared {
  const key = ownKey(reader, declaration);
  const [refused] = reader.tags.all(declaration, 'Intercepted', 'Decorated', 'Primary');
  if (refused) {
    throw new Refusal(
      refused.location,
      `@${refused.name} cannot be on a value that the app supplies.`,
      'Put it on a @Produces function that takes the value.',
    );
  }
  return {
    location: locationOf(declaration),
    form: 'provided',
    isExclusive: true,
    source: undefined,
    scope,
    keys: [key],
    ...optionsOn(reader, declaration),
    ...NO_MEMBERS,
    returnsPromise: false,
    hooks: hooksOf(reader, reader.checker.getDeclaredTypeOfSymbol(key.type.symbol)),
  };
}

/** A function declaration, or a lone constant that holds a function. */
function functionIn(statement: ts.Statement): [ts.NamedDeclaration, ts.SignatureDeclaration] | undefined {
  if (ts.isFunctionDeclaration(statement)) return [statement, statement];
  const [only, ...others] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  const value = others.length === 0 ? only?.initializer : undefined;
  return value && (ts.isArrowFunction(value) || ts.isFunctionExpression(value)) ? [only!, value] : undefined;
}

function readTagged(reader: Reader, statement: ts.Statement): Declared | undefined {
  const { tags } = reader;
  if (ts.isClassDeclaration(statement)) {
    const tag = tags.one(statement, ...(Object.keys(SCOPES) as TagName[]), 'Scoped', 'Provided');
    return tag && (tag.name === 'Provided' ? readProvided : readClass)(reader, statement, scopeOf(tag));
  }
  if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement) || ts.isEnumDeclaration(statement)) {
    const tag = tags.one(statement, 'Provided');
    return tag && readProvided(reader, statement, scopeOf(tag));
  }
  const found = functionIn(statement);
  const tag = found && tags.one(statement, 'Produces');
  return tag && readProducer(reader, statement, ...found, scopeOf(tag));
}

/** The beans that a file declares, in order. */
export function beansIn(reader: Reader, file: ts.SourceFile): Declared[] {
  const takesTags = /\.[cm]?tsx?$/.test(file.fileName);
  return file.statements.flatMap((statement) => {
    const beans = attempt(reader.problems, () => {
      const tagged = takesTags && reader.tags.has(statement) && readTagged(reader, statement);
      return tagged ? [tagged] : ts.isClassDeclaration(statement) ? readDecorated(reader, statement) : [];
    });
    if (!beans) reader.tags.excuse(statement);
    if (!beans && !ts.isVariableStatement(statement))
      reader.refused.add(symbolOf(reader.checker, statement as ts.DeclarationStatement));
    return beans ?? [];
  });
}

/** An abstract class may have tags for its heirs, and have none in this project. */
export function excuseUnusedBases({ tags, inherited }: Reader, file: ts.SourceFile): void {
  for (const base of file.statements.filter(ts.isClassDeclaration)) {
    if (inherited.has(base) || !hasModifier(base, ts.ModifierFlags.Abstract)) continue;
    tags.all(base, 'Intercepted');
    for (const member of base.members) tags.excuse(member);
  }
}
