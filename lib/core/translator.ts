// Where annotations and containers meet, so that neither imports the other and a bundle holds only what it uses.
// The two sides may come from different copies of beanbus, so these shapes can only grow.
import type { Events } from '../bus/types.js';
import { acrossCopies } from './copies.js';
import { InvalidArgumentError } from './errors.js';
import { checkKey, nameOf, type Class, type Key } from './keys.js';
import type { StrictError } from './warnings.js';

/** Adds one registration, whose options have `useFactory`. Gives nothing if it was left out. */
export type RegisterOne = (scope: string, key: Key, options: object) => RegisteredBean | undefined;

/** A bean, as the translator of its annotations has it. */
export interface RegisteredBean {
  /** The key that finds it, which is another than its own if a fake has taken that. */
  readonly key?: Key;
  /** Registers a bean that is destroyed with this one. */
  readonly produce: (scope: string, key: Key, options: object) => void;
  /** The bus, on which subscriptions end with this bean. */
  readonly events: Events;
  /** Whether an event that is fired here should reach it. With `ifExists`, it must have an instance already. */
  canVisit(ifExists: boolean, opensOwnContext?: boolean): boolean;
  /** Runs `work` on its instance, which is made if need be. */
  visit(ifExists: boolean, work: (instance: unknown) => unknown): unknown;
}

/** Turns annotated classes into ordinary registrations and subscriptions. */
export interface Translator {
  /** For `register`. */
  register(types: readonly Class[], registerOne: RegisterOne): void;
  /** For a register method with `annotations: true`. */
  apply(type: Class, scope: string, key: Key, options: object, registerOne: RegisterOne): void;
  /** The warning for registering the class without its annotations, if it has any. */
  warningFor(type: Class, key: Key): StrictError | undefined;
}

/** The first annotation that is applied sets the translator. */
export const annotated = /* @__PURE__ */ acrossCopies<{ translator?: Translator }>('translator', {});

export function lacksScope(type: Class, position: number): InvalidArgumentError {
  checkKey(type, `Class ${position + 1} of register`);
  return new InvalidArgumentError(
    `${nameOf(type)} has no scope annotation of its own.`,
    'Add one, such as @ApplicationScoped or @Dependent, or use a method such as registerApplication.',
  );
}

/** Under this symbol a stand-in gives a function that calls a method which has no property, such as a `#private` one. */
export const CALL = /* @__PURE__ */ Symbol.for('beanbus.call');
export type Call = (name: string | symbol, method: (...args: unknown[]) => unknown, args: unknown[]) => unknown;
