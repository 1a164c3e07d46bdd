// The import lines of an output, and the local name of each thing that it imports.
import { GLOBAL, type ProjectModel, type Reference, type TypeText } from './model.js';
import { compareText, isIdentifier, Names, quote } from './names.js';

/** The first lines of every output. By the first, the generator knows a file that it may overwrite. */
export const HEADER =
  '// Written by `beanbus generate`. Change the tagged source, and run it again.\n/* eslint-disable */';

const WIDTH = 120;

interface Binding {
  readonly exported: string;
  readonly local: string;
  isValue: boolean;
}

/** An export of a package, such as beanbus itself. */
export function exportOf(from: string, name: string): Reference {
  return { from, exported: name, name };
}

function clauseOf({ exported, local, isValue }: Binding, onlyTypes: boolean): string {
  const renamed = exported === local ? local : `${isIdentifier(exported) ? exported : quote(exported)} as ${local}`;
  return isValue || onlyTypes ? renamed : `type ${renamed}`;
}

function lineOf(specifier: string, bindings: readonly Binding[]): string {
  // Under verbatimModuleSyntax, `import { type A }` would still load the file.
  const onlyTypes = bindings.every(({ isValue }) => !isValue);
  const [start, end] = [onlyTypes ? 'import type' : 'import', `from ${quote(specifier)};`];
  if (bindings.length === 1 && bindings[0]!.exported === 'default') return `${start} ${bindings[0]!.local} ${end}`;
  const clauses = bindings.map((binding) => clauseOf(binding, onlyTypes));
  const line = `${start} { ${clauses.join(', ')} } ${end}`;
  return line.length <= WIDTH ? line : `${start} {\n${clauses.map((clause) => `  ${clause},\n`).join('')}} ${end}`;
}

/** Only what was asked for is imported, so write the rest of the output before calling `lines`. */
export class Imports {
  readonly #project: ProjectModel;
  readonly #names: Names;
  readonly #modules = new Map<string, Map<string, Binding>>();
  readonly #globals = new Map<string, string>();

  /** `reserved` are the names that the output declares at any depth, and the globals that it uses. */
  constructor(project: ProjectModel, reserved: Iterable<string> = []) {
    this.#project = project;
    this.#names = new Names(reserved);
  }

  /** The local name of a class, function or constant that the output uses at run time. */
  value(reference: Reference): string {
    return this.#bind(reference, true);
  }

  /** A type as the output writes it. */
  type(text: TypeText | Reference): string {
    return [text]
      .flat()
      .map((part) => (typeof part === 'string' ? part : this.#bind(part, false)))
      .join('');
  }

  /** A further name for the output to declare, which no import has or will have. */
  local(wanted: string): string {
    return this.#names.take(wanted);
  }

  /** Packages first, and then files. */
  lines(): string[] {
    return [...this.#modules]
      .map(([from, bindings]) => ({ specifier: this.#project.specifierOf(from), bindings: [...bindings.values()] }))
      .sort(
        (a, b) => +a.specifier.startsWith('.') - +b.specifier.startsWith('.') || compareText(a.specifier, b.specifier),
      )
      .map(({ specifier, bindings }) =>
        lineOf(
          specifier,
          bindings.sort((a, b) => +b.isValue - +a.isValue || compareText(a.local.toLowerCase(), b.local.toLowerCase())),
        ),
      );
  }

  #bind({ from, exported, name }: Reference, isValue: boolean): string {
    if (from === GLOBAL) return this.#global(name);
    const bindings = this.#modules.get(from) ?? new Map<string, Binding>();
    const binding = bindings.get(exported) ?? { exported, local: this.#names.take(name), isValue };
    binding.isValue ||= isValue;
    this.#modules.set(from, bindings.set(exported, binding));
    return binding.local;
  }

  #global(name: string): string {
    if (!this.#globals.has(name))
      this.#globals.set(name, this.#names.has(name) ? `globalThis.${name}` : this.local(name));
    return this.#globals.get(name)!;
  }
}
