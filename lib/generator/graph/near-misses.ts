// A parameter that may go without a bean gets no error when none meets it, so one that was meant to have one gets it here.
import { ts } from 'ts-morph';
import { show } from '../../core/keys.js';
import type { Problem } from '../model.js';
import { problemAt } from '../problems.js';
import type { NamedType, Written } from '../source/declared-types.js';
import { attempt, excerpt } from '../source/nodes.js';
import type { Reader, Request } from '../source/reader.js';
import type { Candidates } from './matching.js';

/** What a `deps` list or a factory can be given, and a tagged bean cannot. */
const CONTAINER_ONLY = new Set(['Container', 'Context', 'InjectionPoint', 'Instance', 'Resolver']);
/** Further than this, an alias is taken to contain itself. */
const DEEPEST = 8;

/** What a promise, a list, a function with no parameters or a union gives. */
function contentsOf({ types }: Reader, written: Written): Written[] {
  const { node, bindings } = types.open(written);
  if (ts.isUnionTypeNode(node)) return types.alternatives(written);
  if (ts.isFunctionTypeNode(node)) return node.parameters.length === 0 ? [{ node: node.type, bindings }] : [];
  const inner = types.elementOf(written) ?? types.argumentOf(written, 'Promise', 'PromiseLike', 'Readonly', 'Iterable');
  return inner ? [inner] : [];
}

/** The named types inside a type, through aliases. An alias that only renames a type is a key of its own. */
function typesInside(reader: Reader, written: Written, isInside = false, depth = 0): NamedType[] {
  if (depth > DEEPEST) return [];
  const contents = contentsOf(reader, written);
  if (contents.length > 0) return contents.flatMap((each) => typesInside(reader, each, true, depth + 1));
  const type = reader.types.named(written);
  const alias = type?.symbol.declarations!.find(ts.isTypeAliasDeclaration);
  const target = alias && { node: alias.type, bindings: reader.types.bindingsOf(type!) };
  return [...(type && isInside ? [type] : []), ...(target ? typesInside(reader, target, isInside, depth + 1) : [])];
}

function problemOf(reader: Reader, request: Request, everywhere: Candidates): Problem | undefined {
  const { name, location, key, written } = request;
  const own = reader.references.nameInBeanbus(key?.type.symbol);
  if (own !== undefined && CONTAINER_ONLY.has(own)) {
    const fix = 'Take a bean, or a provider such as () => Type. Or register this bean by a call, and tag it @Provided.';
    return problemAt(location, `${name} would never be given a value, since a tagged bean cannot take ${own}.`, fix);
  }
  const isMet = (type: NamedType): boolean =>
    /^(Events|Streams)$/.test(reader.references.nameInBeanbus(type.symbol) ?? '') ||
    everywhere.of(reader.keys.of(type)).length > 0;
  const meant = written.flatMap((each) => typesInside(reader, each, written.length > 1)).find(isMet);
  if (!meant) return undefined;
  const [bean, type] = [reader.keys.of(meant).name, written.map(({ node }) => excerpt(node)).join(' | ')];
  const forms = reader.references.nameInBeanbus(meant.symbol) ? bean : `${bean}, ${bean}[] or () => ${bean}`;
  return problemAt(
    location,
    `${name} would never be given ${bean}, since no bean has the type ${type}.`,
    `Write ${forms}, with no alias or promise around it. To give it nothing, make this bean in a @Produces function.`,
  );
}

/** Whether two names differ only by case, one letter or one swap. Short and numbered names are often that alike on purpose. */
function isTypoOf(written: string, name: string): boolean {
  const [a, b] = [written.toLowerCase(), name.toLowerCase()];
  if (a === b) return true;
  if (name.length < 4 || a.replace(/\d/g, '') === b.replace(/\d/g, '')) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const [x, y] = [a.slice(at), b.slice(at)];
  const swapped = x.charAt(1) + x.charAt(0) + x.slice(2);
  return x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1) || swapped === y;
}

function misspelling({ name, location, key, qualifier }: Request, everywhere: Candidates): Problem | undefined {
  const names = everywhere.of(key).flatMap((bean) => bean.qualifier ?? []);
  if (qualifier === undefined || names.includes(qualifier)) return undefined;
  const meant = names.find((each) => isTypoOf(qualifier, each));
  if (meant === undefined) return undefined;
  return problemAt(
    location,
    `${name} would never be given ${key!.name}, since none is named ${show(qualifier)}.`,
    `Did you mean ${show(meant)}? To give it nothing, make this bean in a @Produces function.`,
  );
}

/** `everywhere` has the beans of every environment. */
export function nearMisses(reader: Reader, requests: readonly Request[], everywhere: Candidates): Problem[] {
  return requests
    .filter(({ optional, kind, isForeign }) => (optional || kind === 'list') && !isForeign)
    .filter(({ kind }) => kind !== 'events' && kind !== 'streams')
    .flatMap((request) => {
      if (everywhere.of(request.key).length > 0) return misspelling(request, everywhere) ?? [];
      return attempt([], () => problemOf(reader, request, everywhere)) ?? [];
    });
}
