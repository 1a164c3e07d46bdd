import { aContextScope } from '../../contexts/scopes.js';
import {
  aBoolean,
  aFunction,
  aName,
  anArray,
  anything,
  check,
  checkOptions,
  oneQualifier,
  type Rule,
  type Rules,
} from '../../core/checks.js';
import { checkKey, label } from '../../core/keys.js';
import { InvalidArgumentError } from '../../index.js';
import { checkClient } from './client.js';
import type { RedisOptions, Route, Tuning } from './types.js';

const DEFAULTS: Tuning = {
  maxAttempts: 5,
  retryDelay: 1000,
  claimAfter: 30_000,
  readAhead: 100,
  maxBytes: 1024 * 1024,
  handlerTimeout: 300_000,
  timeout: 5000,
};

function aWholeNumber(least: number): Rule {
  return [
    `a whole number from ${least} to 2147483647`,
    (n) => Number.isInteger(n) && (n as number) >= least && (n as number) < 2 ** 31,
  ];
}

const positive = aWholeNumber(1);
const aStreamName: Rule = [
  'a non-empty string without a colon',
  (name) => aName[1](name) && !(name as string).includes(':'),
];

const rules: Rules = {
  client: anything,
  prefix: aName,
  useKeyPrefix: aBoolean,
  routes: anArray,
  maxAttempts: positive,
  retryDelay: aWholeNumber(0),
  claimAfter: positive,
  readAhead: positive,
  maxBytes: positive,
  handlerTimeout: positive,
  timeout: positive,
};

const routeRules: Rules = {
  key: anything,
  name: anything,
  qualifier: oneQualifier,
  group: aName,
  concurrency: positive,
  context: aContextScope,
  encode: aFunction,
  decode: aFunction,
  maxLength: positive,
  receive: aBoolean,
};

export function findRoute(routes: readonly Route[], key: unknown, qualifier: unknown): Route | undefined {
  return routes.find((route) => route.key === key && [route.qualifier].includes(qualifier));
}

function checkRoute(route: Route, position: number, routes: readonly Route[]): void {
  const role = `routes[${position}]`;
  checkOptions(route ?? null, routeRules, role);
  checkKey(route.key, `The key of ${role}`);
  check(route.name, aStreamName, `The name of ${role}`);
  const earlier = routes.slice(0, position);
  if (findRoute(earlier, route.key, route.qualifier) || earlier.some(({ name }) => name === route.name)) {
    throw new InvalidArgumentError(
      `${role} repeats the name "${route.name}", or the event ${label(route.key, route.qualifier)}.`,
      'Give each route its own name, and its own key or qualifier.',
    );
  }
  if (route.concurrency !== undefined && route.group === undefined) {
    throw new InvalidArgumentError(
      `${role} has a concurrency, but a broadcast is handled in order.`,
      'Give it a group, or drop that.',
    );
  }
}

/** The route that `deadLetters` or `redrive` is given, by its name or as itself. */
export function namedRoute(routes: readonly Route[], given: unknown, call: string): Route {
  const name = typeof given === 'object' ? (given as Route | null)?.name : given;
  const names = routes.map((route) => route.name);
  const aRoute: Rule = [`one of the routes, or its name: ${names.join(', ')}`, (it) => names.includes(it as string)];
  check(name, aRoute, `The route of ${call}`);
  return routes[names.indexOf(name as string)]!;
}

export function readOptions(options: RedisOptions): { routes: readonly Route[]; tuning: Tuning } {
  checkOptions(options ?? null, rules, 'connectRedis');
  checkClient(options.client);
  check(options.prefix, aName, 'The prefix of connectRedis');
  check(options.routes, anArray, 'The routes of connectRedis');
  const routes = Array.from(options.routes);
  routes.forEach(checkRoute);
  const tuning = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof Tuning)[]) tuning[name] = options[name] ?? DEFAULTS[name];
  return { routes, tuning };
}
