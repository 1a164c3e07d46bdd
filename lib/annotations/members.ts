// What the annotations have said about each class, kept by its decorator metadata.
import { InvalidArgumentError } from '../core/errors.js';
import type { Key } from '../core/keys.js';

// Without this symbol tsc gives decorators no metadata. It is the one that esbuild assumes, and stays writable.
if (!Reflect.get(Symbol, 'metadata')) Reflect.set(Symbol, 'metadata', Symbol.for('Symbol.metadata'));

type Options = Readonly<Record<string, unknown>>;

/** What each annotation notes about what it is on. */
interface Notes {
  Inject: { readonly dep: unknown };
  PostConstruct: object;
  PreDestroy: object;
  Intercepted: { readonly interceptors: readonly unknown[] };
  Produces: { readonly key: Key; readonly options: Options };
  Observes: { readonly key: Key; readonly options: Options; readonly kind: 'subscribe' | 'subscribeAsync' };
}

export type Member<Kind extends keyof Notes = keyof Notes> = Notes[Kind] & {
  readonly annotation: Kind;
  readonly context: DecoratorContext;
};

const membersByMetadata = new WeakMap<object, Member[]>();

/** Checks where an annotation stands, and how it was compiled. */
export function checkPlace(name: string, context: unknown, kinds: string[], allowStatic = false): DecoratorContext {
  if (typeof context !== 'object' || context === null) {
    throw new InvalidArgumentError(
      `@${name} is a standard decorator, but was compiled with experimentalDecorators or lacks its parentheses.`,
      'Turn experimentalDecorators off in tsconfig.json, or use methods such as registerSingleton instead.',
    );
  }
  const { kind, metadata, name: member, static: isStatic } = context as ClassFieldDecoratorContext;
  if (!kinds.includes(kind) || (isStatic && !allowStatic)) {
    throw new InvalidArgumentError(
      `@${name} cannot be on the ${isStatic ? 'static ' : ''}${kind} ${String(member)}.`,
      `Put it on a ${allowStatic || kinds[0] === 'class' ? '' : 'non-static '}${kinds.join(' or ')}.`,
    );
  }
  if (!metadata) {
    throw new InvalidArgumentError(
      `@${name} was given no decorator metadata.`,
      'Compile with TypeScript 5.2, esbuild 0.21.3 or later.',
    );
  }
  return context as DecoratorContext;
}

export function note<Kind extends keyof Notes>(
  annotation: Kind,
  context: DecoratorContext,
  notes: Notes[Kind],
): Member<Kind> {
  const member = { ...notes, annotation, context };
  const members = membersByMetadata.get(context.metadata!) ?? [];
  // Decorators are applied from the bottom up, and are kept from the top down.
  const below = members.findIndex(
    (other) => other.context.kind === context.kind && other.context.name === context.name,
  );
  members.splice(below < 0 ? members.length : below, 0, member as Member);
  membersByMetadata.set(context.metadata!, members);
  return member;
}

/** Whether a subclass's annotation takes the place of one on the same method of its base. */
function overrides({ context }: Member, { context: base }: Member): boolean {
  return (
    context.kind === 'method' &&
    base.kind === 'method' &&
    !context.private &&
    !base.private &&
    context.name === base.name
  );
}

/** The members of a class with one annotation, those of its base classes first. Static ones are not inherited. */
export function membersOf<Kind extends keyof Notes>(annotation: Kind, metadata: object | null): Member<Kind>[] {
  if (metadata === null) return [];
  const own = (membersByMetadata.get(metadata) ?? []).filter((member) => member.annotation === annotation);
  const inherited = membersOf(annotation, Object.getPrototypeOf(metadata) as object | null).filter(
    (base) => !isStatic(base) && !own.some((member) => overrides(member, base)),
  );
  return [...inherited, ...(own as Member<Kind>[])];
}

export function isStatic({ context }: Member): boolean {
  return context.kind !== 'class' && context.static;
}
