import type { BeanOptions } from '../container/types.js';
import { lifetimeOf, type Lifetime } from '../contexts/scopes.js';
import { NONE } from '../core/collections.js';
import type { Key } from '../core/keys.js';

/** What a registration's `source` is. A provided bean has none. */
export type Form = 'class' | 'factory' | 'resolver' | 'value' | 'provided';

/** The options of any form, as plain JavaScript may have written them. */
export interface RegistrationOptions extends BeanOptions<unknown> {
  readonly deps?: readonly unknown[];
  readonly useClass?: unknown;
  readonly useFactory?: unknown;
  readonly provided?: boolean;
  readonly annotations?: boolean;
}

/** What one call of a register method said. It never changes. */
export interface Registration {
  readonly key: Key;
  readonly qualifier: unknown;
  readonly scope: string;
  readonly lifetime: Lifetime;
  readonly form: Form;
  /** The class, the factory or the value. */
  readonly source: unknown;
  readonly deps: readonly unknown[];
  readonly options: BeanOptions<unknown>;
}

function copy<T>(list: readonly T[] | undefined): readonly T[] | undefined {
  return list && Array.from(list);
}

/** A copy that the user cannot change. Every copy has the same shape, which keeps reading them quick. */
function copyOptions(options: RegistrationOptions): BeanOptions<unknown> {
  return {
    as: copy(options.as),
    decorators: copy(options.decorators),
    interceptors: copy(options.interceptors),
    dependsOn: copy(options.dependsOn),
    postConstruct: options.postConstruct,
    dispose: options.dispose,
    registerIf: options.registerIf,
    environments: options.environments,
    destroyable: options.destroyable,
    onConflict: options.onConflict,
    signalsReady: options.signalsReady,
  };
}

const DEFAULTS = /* @__PURE__ */ copyOptions({});

export function createRegistration(
  key: Key,
  scope: string,
  form: Form,
  source: unknown,
  options?: RegistrationOptions,
): Registration {
  return {
    key,
    qualifier: options?.qualifier,
    scope,
    lifetime: lifetimeOf(scope),
    form,
    source,
    deps: copy(options?.deps) ?? NONE,
    options: options ? copyOptions(options) : DEFAULTS,
  };
}

export function keysOf({ key, options }: Pick<Registration, 'key' | 'options'>): Key[] {
  return [key, ...(options.as ?? NONE)];
}
