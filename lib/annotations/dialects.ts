// Reads a decorator's arguments, as the standard dialect or `experimentalDecorators` passes them.
import { InvalidArgumentError } from '../core/errors.js';
import { ensureSymbol } from '../core/symbols.js';
import { annotated } from '../core/translator.js';
import type { Target } from './members.js';
import { translator } from './translate.js';

// Without it, tsc gives decorators no metadata.
ensureSymbol('metadata');

function readStandard(annotation: string, context: DecoratorContext): Target {
  if (!context.metadata) {
    throw new InvalidArgumentError(
      `@${annotation} was given no decorator metadata.`,
      "Compile with TypeScript 5.2, esbuild 0.21.3 or later, or with version '2023-11' of Babel's decorators.",
    );
  }
  const { kind, name, metadata: owner } = context;
  const member = context.kind === 'class' ? undefined : (context as ClassMethodDecoratorContext);
  return {
    kind,
    name,
    isStatic: member?.static === true,
    access: member?.private ? member.access : undefined,
    legacy: false,
    owner,
  };
}

function legacyKind(name: unknown, descriptor: unknown): string {
  if (typeof descriptor === 'number') return 'parameter';
  if (name === undefined) return 'class';
  // Babel describes a field too, where tsc passes nothing.
  if (descriptor === undefined || descriptor === null || 'initializer' in (descriptor as object)) return 'field';
  return 'value' in (descriptor as object) ? 'method' : 'accessor';
}

function readLegacy(home: object, name: string | symbol | undefined, descriptor: unknown): Target {
  const onClass = typeof home === 'function';
  return {
    kind: legacyKind(name, descriptor),
    name,
    isStatic: onClass && name !== undefined,
    access: undefined,
    legacy: true,
    owner: onClass ? home : home.constructor,
  };
}

/** What the annotation is on, which must be one of `kinds`. */
export function targetOf(annotation: string, args: readonly unknown[], kinds: string[], allowStatic = false): Target {
  annotated.translator ??= translator;
  const [first, second, third] = args;
  const target =
    typeof second === 'object' && second !== null
      ? readStandard(annotation, second as DecoratorContext)
      : readLegacy(first as object, second as string | undefined, third);
  const { kind, name, isStatic } = target;
  if (kind === 'parameter') {
    throw new InvalidArgumentError(
      `@${annotation} cannot be on a parameter.`,
      "List a constructor's arguments in its scope annotation, as in @Singleton({ deps: [Db] }), or put @Inject on a field.",
    );
  }
  if (kinds.includes(kind) && (allowStatic || !isStatic)) return target;
  throw new InvalidArgumentError(
    `@${annotation} cannot be on the ${isStatic ? 'static ' : ''}${kind} ${String(name ?? (first as Function).name)}.`,
    `Put it on a ${allowStatic || kinds[0] === 'class' ? '' : 'non-static '}${kinds.join(' or ')}.`,
  );
}
