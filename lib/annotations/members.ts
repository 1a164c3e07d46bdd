// What the annotations have said about each class. It is plain data, which every copy of beanbus reads and writes.
import { NONE, unique } from '../core/collections.js';
import { acrossCopies } from '../core/copies.js';
import type { Key } from '../core/keys.js';

type Options = Readonly<Record<string, unknown>>;

/** What an annotation is on. */
export interface Target {
  readonly kind: string;
  readonly name: string | symbol | undefined;
  readonly isStatic: boolean;
  /** The only way to a `#private` method. */
  readonly access: { has?(instance: unknown): boolean; get(instance: unknown): unknown } | undefined;
  /** It was compiled with `experimentalDecorators`, which runs none of our code during construction. */
  readonly legacy: boolean;
  /** What its class is known by: the decorator metadata or, in the legacy dialect, the class itself. */
  readonly owner: object;
}

/** What each annotation notes about its target. */
interface Notes {
  Scope: { readonly scope: string; readonly options: Options };
  Inject: { readonly dep: unknown };
  PostConstruct: object;
  PreDestroy: object;
  Intercepted: { readonly interceptors: readonly unknown[] };
  Produces: { readonly key: Key; readonly options: Options };
  Observes: { readonly key: Key; readonly options: Options; readonly method: 'subscribe' | 'subscribeAsync' };
}

export type Member<Kind extends keyof Notes = keyof Notes> = Notes[Kind] & Target & { readonly annotation: Kind };

const membersByOwner = /* @__PURE__ */ acrossCopies('annotations', /* @__PURE__ */ new WeakMap<object, Member[]>());

/** The symbols under which annotated classes keep their metadata. Other code may change `Symbol.metadata` between classes. */
const metadataKeys = /* @__PURE__ */ acrossCopies<symbol[]>('metadataKeys', []);

export function note<Kind extends keyof Notes>(annotation: Kind, target: Target, notes: Notes[Kind]): Member<Kind> {
  const member = { ...notes, ...target, annotation };
  const members = membersByOwner.get(target.owner) ?? [];
  // Decorators are applied from the bottom up, and are kept from the top down.
  const below = members.findIndex((other) => other.kind === target.kind && other.name === target.name);
  members.splice(below < 0 ? members.length : below, 0, member as Member);
  membersByOwner.set(target.owner, members);
  for (const key of target.legacy ? NONE : [Reflect.get(Symbol, 'metadata') as symbol, Symbol.for('Symbol.metadata')]) {
    if (!metadataKeys.includes(key)) metadataKeys.push(key);
  }
  return member;
}

export function hasScope({ owner }: Target): boolean {
  return membersByOwner.get(owner)?.some(({ annotation }) => annotation === 'Scope') === true;
}

function declaredBy(type: object): readonly Member[] {
  let members = membersByOwner.get(type) ?? NONE;
  for (const key of metadataKeys) {
    if (Object.hasOwn(type, key))
      members = unique([...members, ...(membersByOwner.get(Reflect.get(type, key) as object) ?? NONE)]);
  }
  return members;
}

/** The annotations of a class, and those that it inherits. */
export function annotationsOn(type: object | null): readonly Member[] {
  if (type === null || type === Function.prototype) return NONE;
  const inherited = annotationsOn(Object.getPrototypeOf(type) as object | null);
  if (inherited.length === 0) return declaredBy(type);
  return [...declaredBy(type), ...inherited.filter(({ annotation, isStatic }) => annotation !== 'Scope' && !isStatic)];
}

/** The members that the class itself declares, static ones first as the standard dialect has them. */
export function ownMembersOf<Kind extends keyof Notes>(annotation: Kind, type: object): Member<Kind>[] {
  return declaredBy(type)
    .filter((member) => member.annotation === annotation)
    .sort((a, b) => Number(b.isStatic) - Number(a.isStatic)) as Member<Kind>[];
}

/** Whether a subclass's annotation takes the place of one on the same method of its base. */
function overrides(member: Target, base: Target): boolean {
  return [member, base].every(({ kind, access }) => kind === 'method' && !access) && member.name === base.name;
}

/** The members of a class with one annotation, those of its base classes first. Static ones are not inherited. */
export function membersOf<Kind extends keyof Notes>(annotation: Kind, type: object | null): Member<Kind>[] {
  if (type === null || type === Function.prototype) return [];
  const own = ownMembersOf(annotation, type);
  const inherited = membersOf(annotation, Object.getPrototypeOf(type) as object | null).filter(
    (base) => !base.isStatic && !own.some((member) => overrides(member, base)),
  );
  return [...inherited, ...own];
}
