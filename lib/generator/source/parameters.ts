// What each parameter of a constructor or a function asks for.
import { ts } from 'ts-morph';
import type { SourceLocation } from '../model.js';
import { Names } from '../names.js';
import { typeParametersOf, type Bindings, type Written } from './declared-types.js';
import type { Key } from './keys.js';
import { attempt, excerpt, locationOf, Refusal } from './nodes.js';
import type { Argument, Declared, Reader, Request } from './reader.js';

type Shape = Pick<Request, 'kind' | 'key'> & Partial<Pick<Request, 'args'>>;

/** A parameter, and where its problems are shown. */
interface Site {
  readonly parameter: ts.ParameterDeclaration;
  readonly name: string;
  readonly bindings: Bindings;
  readonly location: SourceLocation;
}

export function namelessFix(node: ts.Node): string {
  return `Beans are found by a class, an interface or a type alias. Declare one, as in: export type Name = ${excerpt(node)}.`;
}

function isUndefined({ node }: Written): boolean {
  return node.kind === ts.SyntaxKind.UndefinedKeyword;
}

function isNull({ node }: Written): boolean {
  return ts.isLiteralTypeNode(node) && node.literal.kind === ts.SyntaxKind.NullKeyword;
}

function isOmissible({ questionToken, initializer, dotDotDotToken }: ts.ParameterDeclaration): boolean {
  return (questionToken ?? initializer ?? dotDotDotToken) !== undefined;
}

function argumentOf({ types, checker }: Reader, { parameter, name, bindings, location }: Site): Argument {
  if (!parameter.type || parameter.dotDotDotToken) {
    throw new Refusal(
      location,
      `${name} is passed through a factory, so it needs a type and no "...".`,
      `Write ${name}: Type.`,
    );
  }
  const written = types.open({ node: parameter.type, bindings });
  const [description, type] = [types.describe(written), checker.getTypeFromTypeNode(written.node)];
  if (!isOmissible(parameter)) return { name, description, type };
  const [before, after] = [
    ts.isFunctionLike(written.node) ? '(' : '',
    `${ts.isFunctionLike(written.node) ? ')' : ''} | undefined`,
  ];
  return {
    name,
    description: {
      id: `${description.id}?`,
      name: before + description.name + after,
      text: [before, ...description.text, after],
    },
    type: checker.getNullableType(type, ts.TypeFlags.Undefined),
  };
}

function sitesOf(
  parameters: readonly ts.ParameterDeclaration[],
  bindings: Bindings,
  location?: SourceLocation,
): Site[] {
  const names = new Names();
  return parameters.map((parameter) => ({
    parameter,
    name: names.take(ts.isIdentifier(parameter.name) ? parameter.name.text : 'options'),
    bindings,
    location: location ?? locationOf(parameter),
  }));
}

function shapeOf(reader: Reader, written: Written, location: SourceLocation): Shape | undefined {
  const { types, keys, references } = reader;
  const keyOf = (inner: Written): Key | undefined => {
    const type = types.elementOf(inner) || types.argumentOf(inner, 'Promise') ? undefined : types.named(inner);
    return type && keys.of(type);
  };
  const { node, bindings } = written;
  const element = types.elementOf(written);
  const key = keyOf(element ?? (ts.isFunctionTypeNode(node) ? { node: node.type, bindings } : written));
  if (!key) return undefined;
  if (element) return { kind: 'list', key };
  if (ts.isFunctionTypeNode(node)) {
    const args = sitesOf(node.parameters, bindings, location).map((site) => argumentOf(reader, site));
    return { kind: args.length === 0 ? 'provider' : 'assisted', key, args };
  }
  const own = references.nameInBeanbus(key.type.symbol);
  if (own === 'Events' || own === 'Streams') return { kind: own === 'Events' ? 'events' : 'streams', key: undefined };
  return { kind: 'one', key };
}

/** For `clock = new Clock()`, which has a type though none is written. */
function inferredShape({ checker, keys }: Reader, parameter: ts.ParameterDeclaration): Shape | undefined {
  const type = checker.getNonNullableType(checker.getTypeAtLocation(parameter));
  const symbol = type.aliasSymbol ?? (type.isClassOrInterface() ? type.symbol : undefined);
  return symbol && typeParametersOf(symbol).length === 0
    ? { kind: 'one', key: keys.of({ symbol, args: [] }) }
    : undefined;
}

function unfit({ types }: Reader, { parameter, name, location }: Site, members: readonly Written[]): Refusal {
  if (parameter.dotDotDotToken) {
    return new Refusal(
      location,
      `The rest parameter ${name} cannot be injected.`,
      `For every bean of a type, write ${name}: Type[].`,
    );
  }
  if (!parameter.type) return new Refusal(location, `${name} has no type.`, `Write ${name}: Type.`);
  const [{ node, bindings }] = members as [Written];
  const result = ts.isFunctionTypeNode(node) ? { node: node.type, bindings } : { node, bindings };
  const what = `No bean can have the type of ${name}, which is ${excerpt(parameter.type)}.`;
  if (types.argumentOf(result, 'Promise')) {
    return new Refusal(location, what, 'Ask for the bean itself: it is awaited before it is injected.');
  }
  return new Refusal(
    location,
    what,
    members.some(isNull) ? 'Write undefined in place of null.' : namelessFix(parameter.type),
  );
}

function requestOf(reader: Reader, site: Site, isForeign: boolean): Request {
  const { parameter, name, bindings, location } = site;
  const qualifier = reader.tags.one(parameter, 'Named')?.words[0];
  const members = parameter.type ? reader.types.alternatives({ node: parameter.type, bindings }) : [];
  const optional = isOmissible(parameter) || members.some(isUndefined);
  const written = members.filter((member) => !isUndefined(member) && !(optional && isNull(member)));
  const [only, ...others] = written;
  let shape: Shape | undefined;
  if (parameter.dotDotDotToken) shape = undefined;
  else if (!parameter.type) shape = optional ? inferredShape(reader, parameter) : undefined;
  else if (only && others.length === 0) shape = shapeOf(reader, only, location);
  if (!shape && (!optional || qualifier !== undefined || (parameter.dotDotDotToken && !isForeign))) {
    throw unfit(reader, site, members);
  }
  if (qualifier !== undefined && (shape!.kind === 'list' || !shape!.key)) {
    const given = shape!.key ? 'the beans of every name' : 'the bus';
    throw new Refusal(location, `${name} is given ${given}, so @Named cannot choose one.`, 'Remove @Named.');
  }
  const common = { name, location, written, qualifier, optional, isOmissible: isOmissible(parameter), isForeign };
  return {
    kind: 'one',
    key: undefined,
    args: [],
    hasDefault: parameter.initializer !== undefined,
    ...shape,
    ...common,
  };
}

/** `owner` is the bean's location, which stands in for that of a parameter in a package. */
export function readParameters(
  reader: Reader,
  declaration: ts.SignatureDeclaration | undefined,
  bindings: Bindings,
  owner: SourceLocation,
): Pick<Declared, 'requests' | 'assisted' | 'assistedArgs'> {
  const isForeign = declaration !== undefined && !reader.project.isSource(declaration.getSourceFile());
  const parameters = declaration?.parameters.filter(({ name }) => name.getText() !== 'this') ?? [];
  const [requests, assistedArgs]: [Request[], Argument[]] = [[], []];
  for (const site of sitesOf(parameters, bindings, isForeign ? owner : undefined)) {
    attempt(reader.problems, () => {
      if (reader.tags.one(site.parameter, 'Assisted')) {
        const argument = argumentOf(reader, site);
        reader.keys.requireText(argument.description, site.location);
        assistedArgs.push(argument);
      } else if (assistedArgs.length > 0) {
        reader.tags.excuse(site.parameter);
        throw new Refusal(
          site.location,
          `${site.name} follows a parameter that is @Assisted.`,
          'Put the assisted parameters last.',
        );
      } else requests.push(requestOf(reader, site, isForeign));
    });
  }
  const assisted = assistedArgs.map(({ name, description }) => ({
    name,
    text: reader.keys.requireText(description, owner),
  }));
  return { requests, assisted, assistedArgs };
}
