// The project's tags by declaration. A tag that no bean takes is a problem, so none is ignored in silence.
import type { ts } from 'ts-morph';
import { entryOf } from '../../core/collections.js';
import type { Problem } from '../model.js';
import { problemAt } from '../problems.js';
import type { TagName } from '../tags.js';
import { tagsIn, type PlacedTag } from './comments.js';

const ON_CLASS = 'Put it in the comment before an exported class, at the top level of a TypeScript file.';
const ON_BEAN = 'Put it beside a scope tag, such as @ApplicationScoped, or beside @Produces.';
const ON_METHOD = 'Put it on a public method of a class that has a scope tag, or of its base class.';
const ON_PARAMETER = "a parameter of a tagged class's constructor or of a @Produces function";

const PLACES: Record<TagName, string> = {
  Singleton: `${ON_CLASS} On a function, write @Produces singleton.`,
  ApplicationScoped: `${ON_CLASS} On a function, write @Produces application.`,
  SessionScoped: `${ON_CLASS} On a function, write @Produces session.`,
  Dependent: `${ON_CLASS} On a function, write @Produces.`,
  Scoped: `${ON_CLASS} On a function, write the scope after @Produces.`,
  Produces: 'Put it in the comment before an exported function, at the top level of a TypeScript file.',
  Provided:
    'Put it in the comment before an exported interface, type alias or class, at the top level of a TypeScript file.',
  Named: `${ON_BEAN} Or put it just before ${ON_PARAMETER}.`,
  Primary: ON_BEAN,
  Environments: ON_BEAN,
  Entrypoint: ON_BEAN,
  Decorated: ON_BEAN,
  Intercepted: `${ON_BEAN} Or put it on a public method of such a class.`,
  Observes: ON_METHOD,
  ObservesAsync: ON_METHOD,
  Assisted: `Put it just before ${ON_PARAMETER}.`,
};

export class TagTable {
  readonly #byNode = new Map<ts.Node | undefined, PlacedTag[]>();
  readonly #untaken: Set<PlacedTag>;
  readonly #borrowed = new Set<ts.SourceFile>();
  readonly #problems: Problem[];

  constructor(tags: readonly PlacedTag[], problems: Problem[]) {
    this.#untaken = new Set(tags);
    this.#problems = problems;
    this.#add(tags);
  }

  /** Takes in the tags that a package's base class has kept in its declaration file. Its mistakes are not the user's. */
  borrow(file: ts.SourceFile): void {
    if (!this.#borrowed.has(file)) this.#add(tagsIn(file, []));
    this.#borrowed.add(file);
  }

  #add(tags: readonly PlacedTag[]): void {
    for (const tag of tags) entryOf(this.#byNode, tag.node, () => []).push(tag);
  }

  has(node: ts.Node): boolean {
    return this.#byNode.has(node);
  }

  all(node: ts.Node, ...names: TagName[]): PlacedTag[] {
    const tags = this.#byNode.get(node)?.filter(({ name }) => names.includes(name)) ?? [];
    for (const tag of tags) this.#untaken.delete(tag);
    return tags;
  }

  /** The first of the tags, which exclude each other. */
  one(node: ts.Node, ...names: TagName[]): PlacedTag | undefined {
    const [first, ...others] = this.all(node, ...names);
    for (const { name, location } of others) {
      this.#problems.push(
        problemAt(location, `@${name} follows @${first!.name} on one declaration.`, 'Keep one of them.'),
      );
    }
    return first;
  }

  /** Passes over the tags on and inside a declaration that has been refused already, or that nothing uses. */
  excuse(declaration: ts.Node): void {
    const visit = (node: ts.Node): void => {
      for (const tag of this.#byNode.get(node) ?? []) this.#untaken.delete(tag);
      node.forEachChild(visit);
    };
    visit(declaration);
  }

  reportUntaken(): void {
    for (const { name, location } of this.#untaken) {
      this.#problems.push(problemAt(location, `@${name} has no effect here.`, PLACES[name]));
    }
  }
}
