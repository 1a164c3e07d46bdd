// A project's beans with their deps resolved. It is plain data, from which both outputs are written.

/** A place in the source. Both numbers start at 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The `from` of a reference to a global, which needs no import. */
export const GLOBAL = '';

/** Something that the output imports. */
export interface Reference {
  /** The absolute path of a source file, or the specifier of a package. */
  readonly from: string;
  /** The name of the export, or `'default'`. */
  readonly exported: string;
  /** The name that it is declared with. */
  readonly name: string;
}

/** The text of a type, in which each name that must be imported is a reference. */
export type TypeText = readonly (string | Reference)[];

/** A declared type that beans are found by. There is one object for each, so they compare by identity. */
export interface TypeKey {
  /** As messages show it, such as `Repository<Order>`. */
  readonly name: string;
  /** An identifier that no other key has, for `keys` and for provided values. */
  readonly identifier: string;
  readonly text: TypeText;
  /** Set if the type is a class that can be its own key. Any other takes a token. */
  readonly asClass: Reference | undefined;
}

/** The key of an optional parameter whose type no bean can have, such as `retries = 3`. It is given `undefined`. */
export const NO_KEY: TypeKey = { name: 'undefined', identifier: 'undefined', text: ['undefined'], asClass: undefined };

/** What a parameter is given. `beans` are those that meet it, in order: all of them for a list, or else at most one. */
export type Parameter = { readonly name: string; readonly location: SourceLocation } & (
  | {
      readonly kind: 'one' | 'list' | 'provider';
      readonly key: TypeKey;
      readonly qualifier: string | undefined;
      /** With no bean it is given `undefined`. A list is so only if it has a default to fall back on. */
      readonly optional: boolean;
      readonly beans: readonly BeanModel[];
    }
  /** A function whose arguments become the `assisted` ones of a new dependent. */
  | { readonly kind: 'assisted'; readonly beans: readonly [BeanModel] }
  | { readonly kind: 'events' | 'streams' }
);

/** A method with `@Observes` or `@ObservesAsync`. */
export interface ObserverModel {
  readonly method: string;
  readonly event: Reference;
  readonly isAsync: boolean;
  readonly location: SourceLocation;
}

export interface BeanModel {
  /** An identifier that no other bean has, such as `sqlOrders`. */
  readonly identifier: string;
  readonly location: SourceLocation;
  /** A tagged class, a `@Produces` function, a `@Provided` type, or a class with run-time decorators. */
  readonly form: 'class' | 'function' | 'provided' | 'decorated';
  /** The class or function. A provided bean has none. */
  readonly source: Reference | undefined;
  /** `'singleton'`, `'application'`, `'dependent'`, a scope with contexts or, for a value provided once, `'object'`. */
  readonly scope: string;
  /** Its own type, and then those that it implements or extends. */
  readonly keys: readonly [TypeKey, ...TypeKey[]];
  readonly qualifier: string | undefined;
  readonly primary: boolean;
  readonly environments: readonly string[] | undefined;
  readonly isEntrypoint: boolean;
  readonly parameters: readonly Parameter[];
  /** The types of its last parameters, which are tagged `@Assisted` and are not among `parameters`. */
  readonly assisted: readonly { readonly name: string; readonly text: TypeText }[];
  /** `method` is set for one that is on a single method. `isFactory` is for a function that takes a resolver. */
  readonly interceptors: readonly {
    readonly source: Reference;
    readonly method: string | undefined;
    readonly isFactory: boolean;
  }[];
  readonly decorators: readonly Reference[];
  readonly observers: readonly ObserverModel[];
  /** Whether the function's declared result may be a promise. */
  readonly returnsPromise: boolean;
  /** The lifecycle methods that its declared type has, and whether each may give a promise. */
  readonly hooks: Readonly<
    Partial<Record<'onPostConstruct' | 'onPreDestroy' | 'dispose' | 'asyncDispose', 'sync' | 'async'>>
  >;
}

/** Something that stops the output from being written. */
export interface Problem {
  readonly location: SourceLocation;
  /** What is wrong, the path and the fix. */
  readonly message: string;
}

export interface ProjectModel {
  /** The output file's name, up to its first dot. */
  readonly name: string;
  /** By file path, and then by position. */
  readonly beans: readonly BeanModel[];
  /** How the output file names a reference's module, in the project's import style. */
  specifierOf(from: string): string;
}

/** Writes one kind of output. Its problems are those that only this kind has. */
export type Writer = (project: ProjectModel) => { readonly text: string; readonly problems: readonly Problem[] };
