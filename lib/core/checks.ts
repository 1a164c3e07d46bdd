import { InvalidArgumentError } from './errors.js';
import { ANY, isClass, isObject, show, type QualifierOptions } from './keys.js';
import { ignore, isThenable } from './promises.js';
import { didYouMean } from './suggest.js';

/** What a value must be, in words and as a test. */
export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];
/** The options that a call accepts. */
export type Rules = Readonly<Record<string, Rule>>;

export const anything: Rule = ['anything', () => true];
export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];
export const aBoolean: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const aName: Rule = ['a non-empty string', (value) => typeof value === 'string' && value !== ''];
export const anArray: Rule = ['an array', Array.isArray];
export const aDuration: Rule = ['milliseconds, 0 or more', (value) => typeof value === 'number' && value >= 0];
export const oneQualifier: Rule = ['one qualifier (ANY is for event subscribers)', (value) => value !== ANY];

export function aCount(least: number): Rule {
  return [
    `a whole number, ${least} or more`,
    (value) => (Number.isInteger(value) || value === Infinity) && (value as number) >= least,
  ];
}

export function arrayOf([expected, holds]: Rule): Rule {
  return [`an array, each entry ${expected}`, (value) => Array.isArray(value) && Array.from(value).every(holds)];
}

export function having(...methods: string[]): Rule {
  return [
    `an object with ${methods.join(' and ')}`,
    (value) => isObject(value) && methods.every((method) => typeof Reflect.get(value, method) === 'function'),
  ];
}

/** Throws unless `value` meets the rule. `role` names it, such as "The handler of events.subscribe". */
export function check(value: unknown, rule: Rule, role: string): void {
  if (!rule[1](value)) throw new InvalidArgumentError(`${role} cannot be ${show(value)}.`, `Pass ${rule[0]}.`);
}

/** What a message is about. A function puts off the work of naming it until something is wrong. */
type Subject = string | (() => string);

function spell(subject: Subject): string {
  return typeof subject === 'string' ? subject : subject();
}

/** Throws on an unknown or mistyped option. One that is `undefined` counts as left out. */
export function checkOptions(options: unknown, rules: Rules, call: Subject): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InvalidArgumentError(
      `${spell(call)} cannot take ${show(options)} as its options.`,
      `Pass an object. ${list(rules)}`,
    );
  }
  for (const name in options) {
    if (!Object.hasOwn(rules, name)) {
      const hint = didYouMean(name, Object.keys(rules));
      throw new InvalidArgumentError(`${spell(call)} has no option "${name}".`, list(rules) + hint);
    }
    const value = (options as Record<string, unknown>)[name];
    const rule = rules[name]!;
    if (value !== undefined && !rule[1](value)) {
      throw new InvalidArgumentError(`${spell(call)} cannot take ${show(value)} as "${name}".`, `Pass ${rule[0]}.`);
    }
  }
}

function list(rules: Rules): string {
  return `Its options are: ${Object.keys(rules).join(', ')}.`;
}

const qualifierRules: Rules = { qualifier: oneQualifier };

/** The qualifier of a call whose only option it is. */
export function qualifierOf(options: QualifierOptions | undefined, call: string): unknown {
  checkOptions(options, qualifierRules, call);
  return options?.qualifier;
}

/** What a predicate gave. A promise of any kind is refused, as it would always count as true. */
export function answerOf(answer: unknown, predicate: Subject): boolean {
  if (!isThenable(answer)) return Boolean(answer);
  // The error below stands for its failure too. A lazy query is left alone, as this would start it.
  if (answer instanceof Promise) answer.catch(ignore);
  throw new InvalidArgumentError(
    `${spell(predicate)} gave a promise, which would always count as true.`,
    'Pass true or false at once. Await what it needs beforehand, or do the asynchronous check in the handler or hook itself.',
  );
}

export function isWanted(registerIf: (() => boolean) | undefined, call: string): boolean {
  return registerIf === undefined || answerOf(registerIf(), `The registerIf of ${call}`);
}

/** Whether a function can only be called with `new`. Only the prototype of such a one is read-only. */
export function isDeclaredClass(value: unknown): boolean {
  return isClass(value) && !Object.getOwnPropertyDescriptor(value, 'prototype')?.writable;
}

/** Throws unless `candidate` is an interceptor whose hooks meet the rules. */
export function checkHooks(candidate: unknown, rules: Rules, role: string, alternative = ''): object {
  if (typeof candidate !== 'object' || candidate === null || Array.isArray(candidate) || isThenable(candidate)) {
    throw new InvalidArgumentError(
      `The ${role} cannot be ${isThenable(candidate) ? 'a promise' : show(candidate)}.`,
      `Pass an object with methods such as ${Object.keys(rules)[1]}${alternative}. For a class, pass an instance.`,
    );
  }
  // It may have any other members, but one that begins like a hook is most likely a misspelt one.
  const members = [candidate, Object.getPrototypeOf(candidate) ?? {}].flatMap(Object.getOwnPropertyNames);
  const hooks = members.filter((name) => name.startsWith('around'));
  checkOptions(Object.fromEntries(hooks.map((name) => [name, Reflect.get(candidate, name)])), rules, `The ${role}`);
  return candidate;
}
