// Types as they are written. The checker's own types would lose an alias of `string`, and would match by shape.
import { ts } from 'ts-morph';
import type { Reference } from '../model.js';
import { quote } from '../names.js';
import { excerpt, Refusal, symbolAt } from './nodes.js';
import { declaredName, type References } from './references.js';

/** A type in the source, with what the type parameters around it stand for. */
export interface Written {
  readonly node: ts.TypeNode;
  readonly bindings: Bindings;
}

export type Bindings = ReadonlyMap<ts.Symbol, Written>;

/** A class, interface, enum or type alias, with the type arguments that were written. */
export interface NamedType {
  readonly symbol: ts.Symbol;
  readonly args: readonly Written[];
}

export interface Description {
  /** Equal for two spellings of one type. */
  readonly id: string;
  readonly name: string;
  /** A symbol stands for a name that the output cannot import. */
  readonly text: readonly (string | Reference | ts.Symbol)[];
}

export const UNBOUND: Bindings = new Map();

const DECLARED = ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Enum;

function literal(text: string): Description {
  return { id: text, name: text, text: [text] };
}

function join(parts: readonly Description[], separator: string, [before, after] = ['', '']): Description {
  const joined = (texts: string[]): string => before + texts.join(separator) + after;
  return {
    id: joined(parts.map(({ id }) => id)),
    name: joined(parts.map(({ name }) => name)),
    text: [before, ...parts.flatMap(({ text }, i) => (i > 0 ? [separator, ...text] : text)), after],
  };
}

function nameNodeOf(node: ts.Node): ts.Node | undefined {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isImportTypeNode(node)) return node.isTypeOf ? undefined : node.qualifier;
  const isName = (it: ts.Node): boolean =>
    ts.isIdentifier(it) || (ts.isPropertyAccessExpression(it) && isName(it.expression));
  return ts.isExpressionWithTypeArguments(node) && isName(node.expression) ? node.expression : undefined;
}

export function typeParametersOf({ declarations = [] }: ts.Symbol): readonly ts.TypeParameterDeclaration[] {
  const lists = declarations.map((each) =>
    ts.isFunctionLike(each) ? undefined : (each as ts.ClassDeclaration).typeParameters,
  );
  return lists.find((list) => list?.some((parameter) => parameter.default)) ?? lists.find(Boolean) ?? [];
}

export class DeclaredTypes {
  readonly #checker: ts.TypeChecker;
  readonly #references: References;
  readonly #symbols = new Map<ts.Symbol, Description>();

  constructor(checker: ts.TypeChecker, references: References) {
    this.#checker = checker;
    this.#references = references;
  }

  /** Without its parentheses, and with a type parameter replaced by its argument. */
  open(written: Written): Written {
    const { node, bindings } = written;
    if (ts.isParenthesizedTypeNode(node)) return this.open({ node: node.type, bindings });
    const name = bindings.size > 0 && nameNodeOf(node);
    const bound = name && bindings.get(symbolAt(this.#checker, name)!);
    return bound ? this.open(bound) : written;
  }

  /** The members of a union, or else the type alone. */
  alternatives(written: Written): Written[] {
    const { node, bindings } = this.open(written);
    if (!ts.isUnionTypeNode(node)) return [{ node, bindings }];
    return node.types.flatMap((member) => this.alternatives({ node: member, bindings }));
  }

  named(written: Written): NamedType | undefined {
    const { node, bindings } = this.open(written);
    const name = nameNodeOf(node);
    if (!name) return undefined;
    const symbol = this.#resolve(name);
    const args = (node as ts.NodeWithTypeArguments).typeArguments?.map((each) => ({ node: each, bindings })) ?? [];
    return symbol.flags & DECLARED ? { symbol, args } : undefined;
  }

  /** The argument of a global generic type of one of these names. */
  argumentOf(written: Written, ...names: string[]): Written | undefined {
    const type = this.named(written);
    const isIt =
      type && names.includes(type.symbol.name) && this.#references.routeTo(type.symbol)?.reference.from === '';
    return isIt ? type.args[0] : undefined;
  }

  /** The `T` of `T[]`, however that is spelt. */
  elementOf(written: Written): Written | undefined {
    const { node, bindings } = this.open(written);
    const inner = ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword ? node.type : node;
    if (ts.isArrayTypeNode(inner)) return { node: inner.elementType, bindings };
    return this.argumentOf(written, 'Array', 'ReadonlyArray');
  }

  /** What each of the type's parameters stands for, defaults included. */
  bindingsOf({ symbol, args }: NamedType): Bindings {
    const bindings = new Map<ts.Symbol, Written>();
    typeParametersOf(symbol).forEach(({ name, default: node }, i) => {
      const written = args[i] ?? (node && { node, bindings: new Map(bindings) });
      if (written) bindings.set(symbolAt(this.#checker, name)!, written);
    });
    return bindings;
  }

  describeNamed(type: NamedType): Description {
    const head = this.#describeSymbol(type.symbol);
    const all = [...this.bindingsOf(type).values()].map((each) => this.describe(each));
    if (all.length === 0) return head;
    const shown =
      type.args.length > 0 ? join([head, join(all.slice(0, type.args.length), ', ', ['<', '>'])], '') : head;
    return { ...shown, id: `${head.id}<${all.map(({ id }) => id).join()}>` };
  }

  describe(written: Written): Description {
    const { node, bindings } = this.open(written);
    const element = this.elementOf({ node, bindings });
    if (element) {
      const isReadonly = ts.isTypeOperatorNode(node) || this.argumentOf({ node, bindings }, 'ReadonlyArray');
      return join([this.#operand(element)], '', [isReadonly ? 'readonly ' : '', '[]']);
    }
    const type = this.named({ node, bindings });
    if (type) return this.describeNamed(type);
    if (ts.isUnionTypeNode(node)) {
      const members = this.alternatives({ node, bindings }).map((member) => this.#operand(member));
      return { ...join(members, ' | '), id: [...new Set(members.map(({ id }) => id))].sort().join('|') };
    }
    return this.#spell(node, bindings);
  }

  #operand(written: Written): Description {
    const { node } = this.open(written);
    const isLoose =
      ts.isUnionTypeNode(node) ||
      ts.isIntersectionTypeNode(node) ||
      ts.isFunctionLike(node) ||
      ts.isConditionalTypeNode(node) ||
      ts.isTypeOperatorNode(node);
    return isLoose ? join([this.describe(written)], '', ['(', ')']) : this.describe(written);
  }

  /** Any other type, token by token. */
  #spell(node: ts.Node, bindings: Bindings): Description {
    const { parent } = node;
    const isName = nameNodeOf(parent) === node || (ts.isTypeQueryNode(parent) && parent.exprName === node);
    if (isName) return this.#describeSymbol(this.#resolve(node));
    if (ts.isStringLiteral(node)) return literal(quote(node.text));
    if (ts.isTemplateLiteralTypeNode(node) || ts.isImportTypeNode(node) || ts.isComputedPropertyName(node)) {
      throw new Refusal(
        node,
        `The type ${excerpt(node)} cannot be written in the output.`,
        'Export a type alias for it, and use that.',
      );
    }
    const parts: Description[] = [];
    const children = node
      .getChildren()
      .flatMap((child) => (child.kind === ts.SyntaxKind.SyntaxList ? child.getChildren() : child));
    if (children.length === 0) return literal(node.getText());
    for (const child of children) {
      if (ts.isTypeElement(node) && /^[,;]$/.test(child.getText())) continue;
      const isOperand = ts.isTypeNode(node) && !ts.isTupleTypeNode(node) && !ts.isFunctionLike(node);
      const type = ts.isTypeNode(child) && { node: child, bindings };
      const part = type ? (isOperand ? this.#operand(type) : this.describe(type)) : this.#spell(child, bindings);
      const last = parts.at(-1)?.name;
      const isTight = last === undefined || /[([<.-]$/.test(last) || /^[)\]>,:?.]/.test(part.name);
      parts.push(...(isTight ? [] : [literal(' ')]), part, ...(ts.isTypeElement(child) ? [literal(';')] : []));
    }
    return join(parts, '');
  }

  #resolve(name: ts.Node): ts.Symbol {
    const symbol = symbolAt(this.#checker, name);
    if (symbol) return symbol;
    throw new Refusal(
      name,
      `${excerpt(name)} cannot be found.`,
      'Import it, or install its package. tsc reports the same.',
    );
  }

  #describeSymbol(symbol: ts.Symbol): Description {
    let description = this.#symbols.get(symbol);
    if (description) return description;
    const route = this.#references.routeTo(symbol);
    const members = route?.members.map((member) => `.${member}`).join('') ?? '';
    description = {
      id: `#${this.#symbols.size}`,
      name: route ? route.reference.name + members : declaredName(symbol),
      text: route ? [route.reference, members] : [symbol],
    };
    this.#symbols.set(symbol, description);
    return description;
  }
}
