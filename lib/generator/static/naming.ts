// The names that an injector declares, none of which an import may hide.
import { entryOf } from '../../core/collections.js';
import { Imports } from '../imports.js';
import type { BeanModel, ProjectModel } from '../model.js';
import { Names, toIdentifier, upperFirst } from '../names.js';
import type { Features } from './features.js';
import { isDependent, isScoped, type Plan } from './plan.js';

const words = (text: string): string[] => text.split(/\s+/);

/** The variables of the code that mentions a project's own names. */
export const VARIABLES = words('app scope self owner values options parent steps error failure injector bean event');

const RESERVED = [
  ...VARIABLES,
  // The globals that the helpers use.
  ...words('AggregateError Array Error Map Math Object Pick Promise PromiseLike PropertyKey Proxy Record Reflect Set'),
  ...words('Symbol WeakMap clearTimeout console globalThis setTimeout'),
  // What they declare.
  ...words('AppScope Bean EndingHook Hook Info Injector InjectorOptions InjectorValues Instance Interception Members'),
  ...words('Method Name Scope Source SourceClass Step Subscription T View Waiter Wrap'),
  ...words('checkWrapper fault forMethod hookOf inTime isObject isPromise isThenable notReady report resumeSteps'),
  ...words('AsyncContext Host atHome captureAsyncContext'),
  ...words('runSteps tie viewOf visit whenReady whenSettled wrappersOf'),
];

const SCOPE_MEMBERS = words(
  'alive app begin bus busy checked defer end endAside holders home options parent refusal state values',
);
/** An injector with a `then` would be taken for a promise. */
const PUBLIC_MEMBERS = words('close destroy events streams then');

export interface ScopeNames {
  /** The class that holds the instances, such as `SessionScope`. */
  readonly state: string;
  /** The class that the app is given, such as `SessionContext`. */
  readonly context: string;
  readonly values: string;
  /** The function that finds it around another scope. */
  readonly finder: string;
  /** The method that opens it. */
  readonly opener: string;
}

/** All that the parts of one output share. */
export class Output {
  readonly imports: Imports;
  /** The scopes whose finder has been called for. */
  readonly found = new Set<string>();
  readonly #scopes = new Map<string, ScopeNames>();
  readonly #functions = new Map<BeanModel, string>();
  readonly #fields = new Map<BeanModel, string>();
  readonly #getters = new Map<BeanModel, string>();
  readonly #fieldNames = new Names(SCOPE_MEMBERS);

  constructor(
    project: ProjectModel,
    readonly plan: Plan,
    readonly uses: Features,
  ) {
    this.imports = new Imports(project, RESERVED);
    // The project's own names come first, so that it is the generated ones that take a number.
    for (const { source } of plan.beans) if (source) this.imports.value(source);
    const members = new Names(PUBLIC_MEMBERS);
    for (const scope of plan.scopes) {
      const word = toIdentifier(scope);
      const local = (suffix: string): string => this.imports.local(upperFirst(word) + suffix);
      this.#scopes.set(scope, {
        state: local('Scope'),
        context: local('Context'),
        values: local('Values'),
        finder: this.imports.local(`${word}Of`),
        opener: members.take(`open${upperFirst(word)}`),
      });
    }
    for (const bean of plan.entrypoints) this.#getters.set(bean, members.take(bean.identifier));
  }

  scope(name: string): ScopeNames {
    return this.#scopes.get(name)!;
  }

  /** The function that gives the bean. */
  functionOf(bean: BeanModel): string {
    const verb = isDependent(bean) ? 'make' : 'get';
    return entryOf(this.#functions, bean, () => this.imports.local(verb + upperFirst(bean.identifier)));
  }

  fieldOf(bean: BeanModel): string {
    return entryOf(this.#fields, bean, () => this.#fieldNames.take(bean.identifier));
  }

  getterOf(bean: BeanModel): string {
    return this.#getters.get(bean)!;
  }

  typeOf({ keys }: BeanModel): string {
    return this.imports.type(keys[0].text);
  }

  /** What the bean's function gives. */
  resultOf(bean: BeanModel): string {
    return this.plan.tracked.has(bean) ? `Instance<${this.typeOf(bean)}>` : this.typeOf(bean);
  }

  /** Where the bean's function works: in its own scope or, for a dependent, in that of whoever asks. */
  placeOf(bean: BeanModel): Place {
    if (isScoped(bean)) return { code: 'scope', scope: bean.scope, type: this.scope(bean.scope).state };
    return isDependent(bean) && this.uses.contexts ? { code: 'scope', scope: 'dependent', type: 'Scope' } : APP;
  }
}

/** An expression for a scope, and what is known of it. */
export interface Place {
  readonly code: string;
  readonly type: string;
  readonly scope: string;
}

export const APP: Place = { code: 'app', scope: 'application', type: 'AppScope' };
