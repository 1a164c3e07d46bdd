// What every part of the reading shares.
import type { ts } from 'ts-morph';
import type { BeanModel, Problem, SourceLocation } from '../model.js';
import type { DeclaredTypes, Description, Written } from './declared-types.js';
import type { Key, Keys } from './keys.js';
import type { SourceProject } from './project.js';
import type { References } from './references.js';
import type { TagTable } from './tag-table.js';

export interface Reader {
  readonly project: SourceProject;
  readonly checker: ts.TypeChecker;
  readonly references: References;
  readonly types: DeclaredTypes;
  readonly keys: Keys;
  readonly tags: TagTable;
  readonly problems: Problem[];
  /** The declarations that would be beans but for a problem. That they are missing is not reported too. */
  readonly refused: Set<ts.Symbol>;
  /** The classes whose members some bean has. */
  readonly inherited: Set<ts.ClassLikeDeclaration>;
}

/** A parameter that takes an argument of an assisted factory, or one of that factory's own. */
export interface Argument {
  readonly name: string;
  readonly description: Description;
  readonly type: ts.Type;
}

/** What a parameter asks for, before any bean is matched to it. */
export interface Request {
  readonly name: string;
  readonly location: SourceLocation;
  readonly kind: 'one' | 'list' | 'provider' | 'assisted' | 'events' | 'streams';
  /** Unset for the bus, and for an optional parameter whose type no bean can have. */
  readonly key: Key | undefined;
  /** The members of its type, without those that make it optional. */
  readonly written: readonly Written[];
  readonly qualifier: string | undefined;
  readonly optional: boolean;
  /** A call may leave it out. */
  readonly isOmissible: boolean;
  readonly hasDefault: boolean;
  /** It is declared in a package's base class. */
  readonly isForeign: boolean;
  /** The parameters of an assisted factory. */
  readonly args: readonly Argument[];
}

/** A bean as its declaration gives it. */
export interface Declared extends Omit<BeanModel, 'identifier' | 'parameters' | 'keys'> {
  readonly keys: readonly [Key, ...Key[]];
  /** Further supertypes, from packages and the standard library. Each is a key only if something asks for it. */
  readonly foreignKeys: readonly Key[];
  /** It is not registered by the output as one of several, so no other bean may share its key and qualifier. */
  readonly isExclusive: boolean;
  readonly requests: readonly Request[];
  readonly assistedArgs: readonly Argument[];
}

/** For a bean that the output does not construct itself. */
export const NO_MEMBERS = {
  foreignKeys: [],
  requests: [],
  assisted: [],
  assistedArgs: [],
  interceptors: [],
  decorators: [],
  observers: [],
} as const;
