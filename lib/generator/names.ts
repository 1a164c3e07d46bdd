// Identifiers and string literals for generated code.

/** What a variable cannot be called in a module, and what a type cannot. */
const RESERVED = new Set(
  `any arguments await bigint boolean break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function globalThis if implements import in instanceof interface let never new null
  number object package private protected public return static string super switch symbol this throw true try type typeof
  undefined unknown var void while with yield require exports module constructor __proto__`.split(/\s+/),
);

export function isReserved(name: string): boolean {
  return RESERVED.has(name);
}

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

/** Any text as an identifier: `order-lines` gives `orderLines`. */
export function toIdentifier(text: string): string {
  const [first = '_', ...rest] = text.match(/[\p{ID_Continue}$]+/gu) ?? [];
  const joined = first + rest.map(upperFirst).join('');
  return isIdentifier(joined) ? joined : `_${joined}`;
}

export function upperFirst(name: string): string {
  return name.replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

/** `SqlOrders` and `SQLOrders` both give `sqlOrders`. */
export function lowerFirst(name: string): string {
  return name.replace(/^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u, (capitals) => capitals.toLowerCase());
}

/** A string literal in single quotes. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|['\u2028\u2029]/g, (found) => {
      if (found.length === 2) return found === '\\"' ? '"' : found;
      return found === "'" ? "\\'" : `\\u${found.charCodeAt(0).toString(16)}`;
    });
  return `'${escaped}'`;
}

/** Hands out identifiers that differ from each other and from the reserved words. */
export class Names {
  readonly #taken: Set<string>;
  readonly #lastSuffix = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  /** `wanted`, with a number after it if it is taken. */
  take(wanted: string): string {
    const base = toIdentifier(wanted);
    let name = base;
    let suffix = this.#lastSuffix.get(base) ?? 1;
    while (this.#taken.has(name) || isReserved(name)) name = `${base}${++suffix}`;
    this.#lastSuffix.set(base, suffix);
    this.#taken.add(name);
    return name;
  }
}

/** Orders by code unit, so that no locale changes the output. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
