// Reads the arguments of the register methods, as plain JavaScript may have written them.
import { lifetimeOf } from '../contexts/scopes.js';
import { aBoolean, anything, checkOptions, isDeclaredClass, type Rules } from '../core/checks.js';
import { someDeps } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, isBuiltIn, isClass, nameOf, show, type Key } from '../core/keys.js';
import { Registration, type RegistrationOptions } from './registration.js';
import { beanRules } from './rules.js';

const formRules: Rules = {
  deps: someDeps,
  useClass: anything,
  useFactory: anything,
  annotations: aBoolean,
  ...beanRules,
};
const scopedRules: Rules = { ...formRules, provided: aBoolean };

function refuse(key: Key, problem: string, fix: string): never {
  throw new InvalidArgumentError(`The registration of ${nameOf(key)} ${problem}.`, fix, [nameOf(key)]);
}

function readOptions(key: Key, scope: string, given: unknown, rules: Rules): RegistrationOptions | undefined {
  checkKey(key, 'The key of a registration');
  if (isBuiltIn(key)) refuse(key, 'cannot take the place of a built-in key', 'Inject it with no registration.');
  if (given === undefined) return undefined;
  checkOptions(given, rules, () => `The registration of ${nameOf(key)}`);
  const options = given as RegistrationOptions;
  if (options.signalsReady && scope === 'dependent') {
    refuse(key, 'has signalsReady, but a dependent has no one instance to signal', 'Give it another scope.');
  }
  options.as?.forEach((each, position) => checkKey(each, `as[${position}] of ${nameOf(key)}`));
  return options;
}

function checkFactory(key: Key, factory: unknown): unknown {
  if (isDeclaredClass(factory)) {
    refuse(key, `has the class ${show(factory)} where a factory belongs`, `Write { useClass: ${show(factory)} }.`);
  }
  if (typeof factory !== 'function') refuse(key, `has ${show(factory)} as useFactory`, 'Pass a function.');
  return factory;
}

function checkClass(key: Key, type: unknown): unknown {
  if (type === undefined) checkKey(type, `useClass of ${nameOf(key)}`);
  // A key that is a function is known to be a class.
  if (
    !(type === key ? typeof type === 'function' : isClass(type)) ||
    type === String ||
    type === Number ||
    type === Boolean
  ) {
    refuse(key, 'has no class to construct', 'Pass a class as useClass, pass a factory, or use registerObject.');
  }
  return type;
}

export function readObject(key: Key, value: unknown, options: unknown): Registration {
  return new Registration(key, 'object', 'value', value, readOptions(key, 'object', options, beanRules));
}

/** Reads any of the forms that follow a scope. */
export function readRegistration(scope: string, key: Key, second: unknown, third?: unknown): Registration {
  if (typeof second === 'function') {
    const options = readOptions(key, scope, third, beanRules);
    return new Registration(key, scope, 'resolver', checkFactory(key, second), options);
  }
  const options = readOptions(key, scope, second, lifetimeOf(scope) === 'scoped' ? scopedRules : formRules);
  if (third !== undefined) {
    refuse(key, `has ${show(second)} where a factory belongs`, 'Pass a factory, or put all options in one object.');
  }
  if (options === undefined) return new Registration(key, scope, 'class', checkClass(key, key));
  const hasClass = 'useClass' in options;
  const hasFactory = 'useFactory' in options;
  if (+hasClass + +hasFactory + +(options.provided === true) > 1 || (options.provided && options.deps)) {
    refuse(key, 'says in two ways how the bean is made', 'Keep one of useClass, useFactory and provided.');
  }
  if (options.annotations && (hasFactory || options.provided)) {
    refuse(key, 'has annotations: true, but no class to read them from', 'Give the class as useClass.');
  }
  if (options.provided) return new Registration(key, scope, 'provided', undefined, options);
  if (hasFactory) return new Registration(key, scope, 'factory', checkFactory(key, options.useFactory), options);
  return new Registration(key, scope, 'class', checkClass(key, hasClass ? options.useClass : key), options);
}
