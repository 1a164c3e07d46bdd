// Reads the arguments of the register methods, as plain JavaScript may have written them.
import { keepingOf, NONE, type Definition } from '../beans/bean.js';
import type { Recipe, Traits } from '../beans/model.js';
import {
  aBoolean,
  aFunction,
  aName,
  anArray,
  anything,
  arrayOf,
  checkOptions,
  isDeclaredClass,
  oneQualifier,
  type Rules,
} from '../core/checks.js';
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, isClass, isKey, nameOf, show, type Key } from '../core/keys.js';
import type { StrictError } from '../core/warnings.js';
import { aConflictPolicy } from './settings.js';
import type { BeanOptions } from './types.js';

export interface Options extends BeanOptions<unknown> {
  readonly deps?: readonly unknown[];
  readonly useClass?: unknown;
  readonly useFactory?: unknown;
  readonly provided?: boolean;
  readonly annotations?: boolean;
}

/** A checked registration, with the options that decide whether and how it is added. */
export interface Registration extends Definition {
  readonly options: Options;
  readonly warning?: StrictError;
}

export const beanRules: Rules = {
  qualifier: oneQualifier,
  as: anArray,
  decorators: arrayOf(aFunction),
  interceptors: anArray,
  postConstruct: aFunction,
  dispose: aFunction,
  registerIf: aFunction,
  environments: arrayOf(aName),
  destroyable: aBoolean,
  onConflict: aConflictPolicy,
  dependsOn: anArray,
  signalsReady: aBoolean,
};
const recipeRules: Rules = {
  deps: anArray,
  useClass: anything,
  useFactory: anything,
  annotations: aBoolean,
  ...beanRules,
};
const scopedRules: Rules = { ...recipeRules, provided: aBoolean };

const NO_OPTIONS: Options = {};
const NO_TRAITS: Traits = {};

function refuse(key: Key, problem: string, fix: string): never {
  throw new InvalidArgumentError(`The registration of ${nameOf(key)} ${problem}.`, fix, [nameOf(key)]);
}

function readOptions(key: unknown, options: unknown, rules: Rules): Options {
  if (!isKey(key)) checkKey(key, 'The key of a registration');
  if (options === undefined) return NO_OPTIONS;
  checkOptions(options, rules, () => `The registration of ${nameOf(key)}`);
  return options as Options;
}

function traitsOf(key: Key, scope: string, options: Options): Traits {
  const { postConstruct, dispose, destroyable, signalsReady, dependsOn, as } = options;
  if (!(postConstruct ?? dispose ?? dependsOn ?? as) && !signalsReady && destroyable !== false) return NO_TRAITS;
  if (signalsReady && scope === 'dependent') {
    refuse(key, 'has signalsReady, but a dependent has no one instance to signal', 'Give it another scope.');
  }
  as?.forEach((each, position) => checkKey(each, `as[${position}] of ${nameOf(key)}`));
  return {
    postConstruct,
    dispose,
    destroyable,
    signalsReady,
    dependsOn: dependsOn && Array.from(dependsOn),
    as: as && [...as],
  };
}

function registration(key: Key, scope: string, recipe: Recipe, source: unknown, options: Options): Registration {
  const deps = options.deps ? Array.from(options.deps) : NONE;
  return {
    key,
    qualifier: options.qualifier,
    scope,
    recipe,
    source,
    deps,
    traits: traitsOf(key, scope, options),
    options,
  };
}

function checkFactory(key: Key, factory: unknown): unknown {
  if (isDeclaredClass(factory)) {
    refuse(key, `has the class ${show(factory)} where a factory belongs`, `Write { useClass: ${show(factory)} }.`);
  }
  if (typeof factory !== 'function') refuse(key, `has ${show(factory)} as useFactory`, 'Pass a function.');
  return factory;
}

export function readObject(key: Key, value: unknown, options: unknown): Registration {
  return registration(key, 'object', 'value', value, readOptions(key, options, beanRules));
}

/** Reads any of the forms that follow a scope. */
export function readRegistration(scope: string, key: Key, second: unknown, third: unknown): Registration {
  if (typeof second === 'function') {
    const options = readOptions(key, third, beanRules);
    return registration(key, scope, 'resolver', checkFactory(key, second), options);
  }
  const options = readOptions(key, second, keepingOf(scope) === 'scoped' ? scopedRules : recipeRules);
  if (third !== undefined) {
    refuse(key, `has ${show(second)} where a factory belongs`, 'Pass a factory, or put all options in one object.');
  }
  const hasClass = 'useClass' in options;
  const hasFactory = 'useFactory' in options;
  if (+hasClass + +hasFactory + +(options.provided === true) > 1 || (options.provided && options.deps)) {
    refuse(key, 'says in two ways how the bean is made', 'Keep one of useClass, useFactory and provided.');
  }
  if (options.annotations && (hasFactory || options.provided)) {
    refuse(key, 'has annotations: true, but no class to read them from', 'Give the class as useClass.');
  }
  if (options.provided) return registration(key, scope, 'provided', undefined, options);
  if (hasFactory) return registration(key, scope, 'factory', checkFactory(key, options.useFactory), options);

  const type = hasClass ? options.useClass : key;
  if (hasClass && type === undefined) checkKey(type, `useClass of ${nameOf(key)}`);
  if (!isClass(type) || type === String || type === Number || type === Boolean) {
    refuse(key, 'has no class to construct', 'Pass a class as useClass, pass a factory, or use registerObject.');
  }
  return registration(key, scope, 'class', type, options);
}
