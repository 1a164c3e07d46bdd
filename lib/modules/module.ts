import { BeanCreationError } from '../core/bean-errors.js';
import { aFunction, aName, anArray, check, checkOptions, type Rules } from '../core/checks.js';
import { acrossCopies, KEEP_ONE_COPY } from '../core/copies.js';
import { BeanbusError, InvalidArgumentError } from '../core/errors.js';
import { checkKey, show, type Key } from '../core/keys.js';
import { ignore } from '../core/promises.js';

/** What `defineModule` takes. `Target` is the container. */
export interface Blueprint<Target> {
  /** Used in messages and graphs: modules compare by identity. */
  readonly name: string;
  /** Loaded first, and kept for as long as this module is. */
  readonly imports?: readonly Module[];
  /** The keys that beans outside it may depend on, which makes its others private. `validate` and `start` check that. */
  readonly exports?: readonly Key[];
  /** Makes the registrations and subscriptions, which the module owns if they are made through `container`. */
  readonly register?: (container: Target) => unknown;
}

/** A group of registrations that come and go together. */
export interface Module {
  readonly name: string;
  readonly imports: readonly Module[];
  readonly exports?: readonly Key[];
  /** For the compiler only: it has no value. */
  readonly '~beanbus.module': true;
}

const moduleRules: Rules = { name: aName, imports: anArray, exports: anArray, register: aFunction };
const registers = acrossCopies('modules', new WeakMap<object, (container: never) => unknown>());

export function createModule(blueprint: Blueprint<never>): Module {
  checkOptions(blueprint ?? null, moduleRules, 'defineModule');
  const { name, imports = [], exports, register = ignore } = blueprint;
  check(name, aName, 'The name of a module');
  Array.from(imports, (each, position) => checkModule(each, `imports[${position}] of module ${show(name)}`));
  Array.from(exports ?? [], (each, position) => checkKey(each, `exports[${position}] of module ${show(name)}`));
  const module = {
    name,
    imports: Object.freeze([...imports]),
    ...(exports && { exports: Object.freeze([...exports]) }),
  };
  registers.set(module, register.bind(blueprint));
  return module as Module;
}

function isModule(value: unknown): value is Module {
  return registers.has(value as object);
}

export function checkModule(value: unknown, role: string): void {
  if (isModule(value)) return;
  throw new InvalidArgumentError(
    `${role} is ${show(value)}, not a module.`,
    value === undefined
      ? 'An import cycle is the usual cause: break it.'
      : Symbol.for('beanbus.chart') in Object(value)
        ? `It comes from a second, older copy of beanbus. ${KEEP_ONE_COPY}`
        : 'Pass what defineModule gives.',
  );
}

export function runRegister(module: Module, container: unknown): unknown {
  return registers.get(module)!(container as never);
}

/** What a `register` threw, as a problem for validation to list. */
export function registerFailure(error: unknown, { name }: Module): BeanbusError {
  if (error instanceof BeanbusError) return error;
  return new BeanCreationError(
    `Module ${show(name)} could not register: ${error instanceof Error ? error.message : show(error)}`,
    'Fix that first, as its later registrations are missing.',
    [],
    { cause: error },
  );
}
