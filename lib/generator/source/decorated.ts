// Classes with run-time decorators. They register themselves, so only what they offer to tagged beans is read.
import { ts } from 'ts-morph';
import type { Key } from './keys.js';
import { locationOf, symbolAt, symbolOf } from './nodes.js';
import { NO_MEMBERS, type Declared, type Reader } from './reader.js';

const SCOPES = new Map([
  ['Singleton', 'singleton'],
  ['ApplicationScoped', 'application'],
  ['SessionScoped', 'session'],
  ['Dependent', 'dependent'],
  ['Scoped', undefined],
]);

export interface Annotation {
  readonly name: string;
  readonly args: readonly ts.Expression[];
  readonly node: ts.Decorator;
}

/** The decorators on a class or a member that come from beanbus. */
export function annotationsOn({ checker, references }: Reader, declaration: ts.Node): Annotation[] {
  return ((ts.canHaveDecorators(declaration) && ts.getDecorators(declaration)) || []).flatMap((node) => {
    const call = ts.isCallExpression(node.expression) ? node.expression : undefined;
    const name = references.nameInBeanbus(symbolAt(checker, call?.expression ?? node.expression));
    return name ? { name, args: call?.arguments ?? [], node } : [];
  });
}

function optionOf(options: ts.Expression | undefined, name: string): ts.Expression | undefined {
  const property =
    options &&
    ts.isObjectLiteralExpression(options) &&
    options.properties.find((each) => each.name?.getText() === name);
  if (!property) return undefined;
  return ts.isPropertyAssignment(property) ? property.initializer : (property.name as ts.Identifier);
}

function elementsOf(list: ts.Expression | undefined): readonly ts.Expression[] | undefined {
  return list && ts.isArrayLiteralExpression(list) ? list.elements : undefined;
}

/** A constant's value. Anything else stands for itself, and so matches no tag. */
function textOf({ checker }: Reader, node: ts.Expression): string {
  const constant =
    ts.isShorthandPropertyAssignment(node.parent) && checker.getShorthandAssignmentValueSymbol(node.parent);
  const type = constant ? checker.getTypeOfSymbol(constant) : checker.getTypeAtLocation(node);
  return type.isStringLiteral() ? type.value : `\${${node.getText()}}`;
}

function classKeys(reader: Reader, nodes: readonly ts.Expression[]): Key[] {
  return nodes.flatMap((node) => {
    const symbol = symbolAt(reader.checker, node);
    return symbol && reader.keys.classOf(symbol) ? reader.keys.of({ symbol, args: [] }) : [];
  });
}

/** The class if it is exported and has a scope, and then the classes that its methods produce. */
export function readDecorated(reader: Reader, declaration: ts.ClassDeclaration): Declared[] {
  const annotation = annotationsOn(reader, declaration).find(({ name }) => SCOPES.has(name));
  const symbol = annotation && symbolOf(reader.checker, declaration);
  const source = symbol && reader.keys.valueOf(symbol);
  if (!source) return [];
  const beanOf = (node: ts.Node, own: Key[], scope: string, options: ts.Expression | undefined): Declared[] => {
    const [first, ...others] = [...own, ...classKeys(reader, elementsOf(optionOf(options, 'as')) ?? [])];
    const qualifier = optionOf(options, 'qualifier');
    if (!first) return [];
    return [
      {
        location: locationOf(node),
        form: 'decorated',
        source,
        scope,
        keys: [first, ...others],
        qualifier: qualifier && textOf(reader, qualifier),
        primary: optionOf(options, 'primary')?.kind === ts.SyntaxKind.TrueKeyword,
        environments: elementsOf(optionOf(options, 'environments'))?.map((each) => textOf(reader, each)),
        ...NO_MEMBERS,
        isExclusive: optionOf(options, 'multi')?.kind !== ts.SyntaxKind.TrueKeyword,
        isEntrypoint: false,
        returnsPromise: false,
        hooks: {},
      },
    ];
  };
  const { name, args } = annotation;
  const scope = SCOPES.get(name) ?? (args[0] ? textOf(reader, args[0]) : 'dependent');
  const products = declaration.members.flatMap((member) =>
    annotationsOn(reader, member).flatMap(({ name: kind, args: [key, options] }) => {
      const within = optionOf(options, 'scope');
      if (kind !== 'Produces' || !key) return [];
      return beanOf(member, classKeys(reader, [key]), within ? textOf(reader, within) : 'dependent', options);
    }),
  );
  return [
    ...beanOf(declaration, [reader.keys.of({ symbol, args: [] })], scope, args[name === 'Scoped' ? 1 : 0]),
    ...products,
  ];
}
