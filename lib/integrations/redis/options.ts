import {
  aBoolean,
  aFunction,
  aName,
  anArray,
  anything,
  check,
  checkOptions,
  having,
  oneQualifier,
  type Rule,
  type Rules,
} from '../../core/checks.js';
import { checkKey, label } from '../../core/keys.js';
import { InvalidArgumentError } from '../../index.js';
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
const aClient: Rule = [
  "a client from the redis package's createClient, after await client.connect()",
  (client) => having('sendCommand', 'duplicate')[1](client) && (client as { isOpen: unknown }).isOpen === true,
];

const rules: Rules = {
  client: anything,
  prefix: aName,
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

/** Each of these clients is known by a method that redis 5 and later lack. */
function refuseOtherClients(client: unknown): void {
  const others = { executeIsolated: 'redis 4', defineCommand: 'ioredis', send_command: 'redis 3 or earlier' };
  const found = Object.entries(others).find(([method]) => having(method)[1](client));
  if (!found) return;
  throw new InvalidArgumentError(
    `connectRedis needs a client from redis 5 or later, but got one from ${found[1]}.`,
    'Run "npm install redis@5" and use its createClient. To keep an older redis too, run "npm install redis5@npm:redis@5".',
  );
}

export function readOptions(options: RedisOptions): { routes: readonly Route[]; tuning: Tuning } {
  checkOptions(options ?? null, rules, 'connectRedis');
  refuseOtherClients(options.client);
  check(options.client, aClient, 'The client of connectRedis');
  check(options.prefix, aName, 'The prefix of connectRedis');
  check(options.routes, anArray, 'The routes of connectRedis');
  const routes = Array.from(options.routes);
  routes.forEach(checkRoute);
  const tuning = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof Tuning)[]) tuning[name] = options[name] ?? DEFAULTS[name];
  return { routes, tuning };
}
