import type { BeanOptions } from '../container/types.js';
import { lifetimeOf, type Lifetime } from '../contexts/scopes.js';
import { NONE } from '../core/collections.js';
import { namesOfDeps, valuesOfDeps } from '../core/dependencies.js';
import type { Key } from '../core/keys.js';

/** What a registration's `source` is. A provided bean has none. */
export type Form = 'class' | 'factory' | 'resolver' | 'value' | 'provided';

/** The options of any form, as plain JavaScript may have written them. */
export interface RegistrationOptions extends BeanOptions<unknown> {
  readonly deps?: readonly unknown[] | Readonly<Record<string, unknown>>;
  readonly useClass?: unknown;
  readonly useFactory?: unknown;
  readonly provided?: boolean;
  readonly annotations?: boolean;
}

function copy<T>(list: readonly T[] | undefined): readonly T[] | undefined {
  return list && Array.from(list);
}

/** A copy that the user cannot change. Every copy has the same shape, which keeps reading them quick. */
function copyOptions(options: RegistrationOptions): BeanOptions<unknown> {
  return {
    as: copy(options.as),
    multi: options.multi,
    primary: options.primary,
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

/** What one call of a register method said. It never changes. */
export class Registration {
  readonly qualifier: unknown;
  readonly lifetime: Lifetime;
  readonly deps: readonly unknown[];
  /** The members of `deps`, if that was a record. */
  readonly depNames: readonly string[] | undefined;
  readonly options: BeanOptions<unknown>;

  constructor(
    readonly key: Key,
    readonly scope: string,
    readonly form: Form,
    /** The class, the factory or the value. */
    readonly source: unknown,
    options?: RegistrationOptions,
  ) {
    this.qualifier = options?.qualifier;
    this.lifetime = lifetimeOf(scope);
    this.deps = options?.deps ? valuesOfDeps(options.deps) : NONE;
    this.depNames = options?.deps && namesOfDeps(options.deps);
    this.options = options ? copyOptions(options) : DEFAULTS;
  }

  /** The same registration of an object, with another value. */
  withValue(value: unknown): Registration {
    return new Registration(this.key, this.scope, this.form, value, { ...this.options, qualifier: this.qualifier });
  }
}

export function keysOf({ key, options }: Pick<Registration, 'key' | 'options'>): Key[] {
  return [key, ...(options.as ?? NONE)];
}
