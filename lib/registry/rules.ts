// The options that a registration accepts. The annotations check theirs against the same rules.
import { aBoolean, aFunction, aName, anArray, arrayOf, oneQualifier, type Rule, type Rules } from '../core/checks.js';

export const aConflictPolicy: Rule = [
  "'throw', 'keep' or 'replace'",
  (value) => value === 'throw' || value === 'keep' || value === 'replace',
];

export const beanRules: Rules = {
  qualifier: oneQualifier,
  as: anArray,
  multi: aBoolean,
  primary: aBoolean,
  decorators: /* @__PURE__ */ arrayOf(aFunction),
  interceptors: anArray,
  postConstruct: aFunction,
  dispose: aFunction,
  registerIf: aFunction,
  environments: /* @__PURE__ */ arrayOf(aName),
  destroyable: aBoolean,
  onConflict: aConflictPolicy,
  dependsOn: anArray,
  signalsReady: aBoolean,
};
