// A bean's interceptors, decorators, observers and lifecycle methods.
import { ts } from 'ts-morph';
import { didYouMean } from '../../core/suggest.js';
import type { BeanModel, ObserverModel, Reference } from '../model.js';
import type { PlacedTag } from './comments.js';
import { typeParametersOf, type Bindings } from './declared-types.js';
import type { Ancestor } from './heritage.js';
import { attempt, followed, hasModifier, isThenable, locationOf, Refusal } from './nodes.js';
import type { Reader } from './reader.js';

type Interceptors = BeanModel['interceptors'];

const HOOKS = { onPostConstruct: '', onPreDestroy: '', dispose: '__@', asyncDispose: '__@' } as const;
const AROUND = ['aroundInvoke', 'aroundConstruct', 'aroundGet', 'aroundDispose', 'aroundDestroy'];

function isVague(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

export function hooksOf({ checker }: Reader, type: ts.Type): BeanModel['hooks'] {
  const hooks: Partial<Record<keyof typeof HOOKS, 'sync' | 'async'>> = {};
  for (const property of (type.isUnion() ? type.types : [type]).flatMap((each) => each.getProperties())) {
    // The compiler calls a member that is keyed by Symbol.dispose "__@dispose@12".
    const [, prefix = '', name] = /^(__@)?(\w+)(?:@\d+)?$/.exec(property.escapedName as string) ?? [];
    const hook = name as keyof typeof HOOKS;
    if (HOOKS[hook] !== prefix) continue;
    const method = checker.getNonNullableType(checker.getTypeOfSymbol(property));
    const results = isVague(method) ? [method] : method.getCallSignatures().map((each) => each.getReturnType());
    if (results.some((result) => isVague(result) || isThenable(result))) hooks[hook] = 'async';
    else if (results.length > 0) hooks[hook] ??= 'sync';
  }
  return hooks;
}

/** What a word of the tag means in its file. */
function valueNamed(reader: Reader, tag: PlacedTag, word: string): { source: Reference; type: ts.Type } {
  const { checker } = reader;
  const file = tag.node!.getSourceFile();
  const [first, ...members] = word.split('.');
  let symbol = followed(checker, checker.resolveName(first!, file, ts.SymbolFlags.Value, true));
  for (const member of members)
    symbol = symbol && followed(checker, checker.tryGetMemberInModuleExports(member, symbol));
  if (symbol) return { source: reader.keys.requireValue(symbol, tag.location), type: checker.getTypeOfSymbol(symbol) };
  const visible = checker.getSymbolsInScope(file, ts.SymbolFlags.Value | ts.SymbolFlags.Alias).map(({ name }) => name);
  throw new Refusal(
    tag.location,
    `@${tag.name} names ${word}, which this file neither declares nor imports.`,
    didYouMean(word, visible).trim() || 'Import it, or export it from this file.',
  );
}

function eachWord<T>(reader: Reader, tags: readonly PlacedTag[], read: (tag: PlacedTag, word: string) => T): T[] {
  return tags.flatMap((tag) => tag.words.flatMap((word) => attempt(reader.problems, () => [read(tag, word)]) ?? []));
}

export function interceptorsOn(reader: Reader, node: ts.Node, method?: string): Interceptors {
  return eachWord(reader, reader.tags.all(node, 'Intercepted'), (tag, word) => {
    const { source, type } = valueNamed(reader, tag, word);
    const [call] = type.getCallSignatures();
    const made = call?.getReturnType() ?? type;
    const needed = method === undefined ? AROUND : ['aroundInvoke'];
    if (isVague(made) || needed.some((name) => made.getProperty(name)))
      return { source, method, isFactory: call !== undefined };
    throw new Refusal(
      tag.location,
      `${word} is not an interceptor${method === undefined ? '' : ' of calls'}.`,
      `Name an object that has ${method === undefined ? 'a method such as ' : ''}aroundInvoke, or a function that gives one.`,
    );
  });
}

export function decoratorsOn(reader: Reader, node: ts.Node, bean: { name: string; type: ts.Type }): Reference[] {
  const { checker } = reader;
  return eachWord(reader, reader.tags.all(node, 'Decorated'), (tag, word) => {
    const { source, type } = valueNamed(reader, tag, word);
    const suits = (call: ts.Signature): boolean =>
      call.typeParameters !== undefined ||
      (checker.isTypeAssignableTo(call.getReturnType(), bean.type) &&
        call.parameters
          .slice(0, 1)
          .every((first) => checker.isTypeAssignableTo(bean.type, checker.getTypeOfSymbol(first))));
    if (isVague(type) || type.getCallSignatures().some(suits)) return source;
    throw new Refusal(
      tag.location,
      `${word} is not a function from ${bean.name} to ${bean.name}.`,
      'Make it one. To decorate an interface, put @Decorated on a @Produces function that returns the interface.',
    );
  });
}

function observerOf(
  reader: Reader,
  member: ts.MethodDeclaration,
  tag: PlacedTag,
  bindings: Bindings,
): Omit<ObserverModel, 'method'> {
  const [first, ...others] = member.parameters;
  const type = first?.type && reader.types.named({ node: first.type, bindings });
  const isClass = type && reader.checker.getTypeOfSymbol(type.symbol).getProperty('prototype') !== undefined;
  if (!type || !isClass || typeParametersOf(type.symbol).length > 0) {
    throw new Refusal(
      first ?? member,
      `The parameter of an observer must be a class with no type parameters, since events are told apart by their class.`,
      'Give the event a class. For a token, take Events in the constructor and subscribe there.',
    );
  }
  const extra = others.find((other) => !reader.checker.isOptionalParameter(other));
  if (extra)
    throw new Refusal(extra, 'An observer is given only its event.', "Take other beans in the class's constructor.");
  const event = reader.keys.requireValue(type.symbol, first);
  return { event, isAsync: tag.name === 'ObservesAsync', location: locationOf(member) };
}

/** Those of base classes come first. A tag on an overriding method takes the place of the same tag on the base's. */
export function methodsOf(
  reader: Reader,
  ancestors: readonly Ancestor[],
): Pick<BeanModel, 'observers' | 'interceptors'> {
  const observers = new Map<string, ObserverModel>();
  const interceptors = new Map<string, Interceptors>();
  const { Private, Protected, Static } = ts.ModifierFlags;
  for (const { declaration, bindings } of ancestors) {
    for (const member of declaration.members) {
      if (
        !reader.tags.has(member) ||
        !ts.isMethodDeclaration(member) ||
        hasModifier(member, Private | Protected | Static)
      )
        continue;
      if (!ts.isIdentifier(member.name) && !ts.isStringLiteral(member.name)) continue;
      const method = member.name.text;
      const tag = reader.tags.one(member, 'Observes', 'ObservesAsync');
      const observer = tag && attempt(reader.problems, () => observerOf(reader, member, tag, bindings));
      if (observer) observers.delete(method);
      if (observer) observers.set(method, { method, ...observer });
      const own = interceptorsOn(reader, member, method);
      if (own.length > 0) interceptors.set(method, own);
    }
  }
  return { observers: [...observers.values()], interceptors: [...interceptors.values()].flat() };
}
