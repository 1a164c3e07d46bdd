import type { Rule } from '../core/checks.js';

/** Where the instances of a scope are kept: with their bean, in a context, or nowhere. */
export type Lifetime = 'shared' | 'scoped' | 'dependent';

export function lifetimeOf(scope: string): Lifetime {
  if (scope === 'application' || scope === 'singleton' || scope === 'object') return 'shared';
  return scope === 'dependent' ? 'dependent' : 'scoped';
}

export const aContextScope: Rule = [
  "the name of a scope that has contexts, such as 'session' or 'request'",
  (value) => typeof value === 'string' && value !== '' && lifetimeOf(value) === 'scoped',
];
