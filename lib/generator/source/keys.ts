// One key for each declared type.
import { ts } from 'ts-morph';
import type { Reference, SourceLocation, TypeKey, TypeText } from '../model.js';
import { Names, toIdentifier, upperFirst } from '../names.js';
import { showLocation } from '../problems.js';
import { typeParametersOf, type DeclaredTypes, type Description, type NamedType } from './declared-types.js';
import { locationOf, Refusal } from './nodes.js';
import type { SourceProject } from './project.js';
import { declaredName, type References } from './references.js';

export interface Key extends TypeKey {
  identifier: string;
  readonly type: NamedType;
  readonly description: Description;
}

/** The name in a type that the output cannot import, if there is one. */
export function hiddenIn({ text }: Description): ts.Symbol | undefined {
  return text.find((part): part is ts.Symbol => typeof part !== 'string' && 'flags' in part);
}

/** `Repository<Order>` gives `RepositoryOfOrder`. */
function identifierFor(name: string): string {
  const words = name
    .replaceAll('<', ' Of ')
    .replaceAll(',', ' And ')
    .replaceAll('|', ' Or ')
    .replaceAll('[]', ' Array');
  return upperFirst(toIdentifier(words));
}

/** Gives the keys their identifiers. Those that the output lists come first, so that they get the plain names. */
export function nameKeys(keys: Iterable<Key>): void {
  const names = new Names();
  const ordered = [...new Set(keys)].sort((a, b) => Number(!!a.asClass) - Number(!!b.asClass));
  for (const key of ordered) key.identifier = names.take(identifierFor(key.name));
}

export class Keys {
  readonly #project: SourceProject;
  readonly #references: References;
  readonly #types: DeclaredTypes;
  readonly #byId = new Map<string, Key>();

  constructor(project: SourceProject, references: References, types: DeclaredTypes) {
    this.#project = project;
    this.#references = references;
    this.#types = types;
  }

  of(type: NamedType): Key {
    const description = this.#types.describeNamed(type);
    let key = this.#byId.get(description.id);
    if (!key) {
      const { name, text } = description;
      key = { name, identifier: '', text: text as TypeText, asClass: this.classOf(type.symbol), type, description };
      this.#byId.set(description.id, key);
    }
    return key;
  }

  /** A generic class is one value for all of its type arguments, so it cannot be their key. */
  classOf(symbol: ts.Symbol): Reference | undefined {
    if (!(symbol.flags & ts.SymbolFlags.Class) || typeParametersOf(symbol).length > 0) return undefined;
    return this.#references.routeTo(symbol)?.reference.from === '' ? undefined : this.valueOf(symbol);
  }

  valueOf(symbol: ts.Symbol): Reference | undefined {
    const route = this.#references.routeTo(symbol);
    return route && !route.isTypeOnly && route.members.length === 0 ? route.reference : undefined;
  }

  /** What the output imports to use the symbol at run time. */
  requireValue(symbol: ts.Symbol, where: ts.Node | SourceLocation): Reference {
    const reference = this.valueOf(symbol);
    if (reference) return reference;
    throw this.#unreachable(symbol, where);
  }

  requireText(description: Description, where: ts.Node | SourceLocation): TypeText {
    const hidden = hiddenIn(description);
    if (hidden) throw this.#unreachable(hidden, where);
    return description.text as TypeText;
  }

  #unreachable(symbol: ts.Symbol, where: ts.Node | SourceLocation): Refusal {
    const [name, declaration] = [declaredName(symbol), symbol.declarations![0]!];
    if (symbol.flags & ts.SymbolFlags.TypeParameter) {
      return new Refusal(where, `${name} is a type parameter, so the type is not known.`, 'Write a type in its place.');
    }
    const file = declaration.getSourceFile();
    const isHome = this.#project.isSource(file) && !this.#project.referencedProjectOf(file);
    return new Refusal(
      where,
      `The output cannot import ${name}.`,
      isHome
        ? `Export it at the top level of its file: ${showLocation(locationOf(declaration))}.`
        : `Export it from its package, and import that package somewhere in this project. It is at ${showLocation(locationOf(declaration))}.`,
    );
  }
}
