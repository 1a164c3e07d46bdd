// The text of `Instance`, which follows one instance from the start of its construction to its release.
import type { Features } from '../features.js';
import { when } from '../text.js';

const BASICS = `
type Hook = 'onPostConstruct' | 'onPreDestroy' | 'release';
type Members = Record<PropertyKey, unknown>;
type Waiter = (instance: Instance<unknown>, failure?: [unknown]) => void;

function isObject(value: unknown): value is Members {
  return Object(value) === value;
}

function hookOf(value: unknown, hook: Hook): (() => unknown) | undefined {
  for (const name of hook === 'release' ? [Symbol.asyncDispose, Symbol.dispose] : [hook]) {
    if (isObject(value) && name in value && typeof value[name] === 'function') return value[name] as () => unknown;
  }
  return undefined;
}
`;

const IS_PROMISE = `
/** A native promise. Any other object with a \`then\` is an ordinary value. */
function isPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && 'then' in value && Object.prototype.toString.call(value) === '[object Promise]';
}
`;

const WHEN_READY = `
async function whenReady<T>(obtain: () => Instance<T>): Promise<T> {
  const instance = obtain();
  if (instance.state === 'pending') await Instance.all([instance]);
  return instance.get();
}
`;

const claiming = (uses: Features): string => `
  /** Takes a value that it did not construct. If that is another bean's instance, its hooks stay that bean's. */
  #adopt(value: unknown): void {
    for (let level = value; isObject(level) && !this.#lender; level = Object.getPrototypeOf(level)) {
      const holder = this.scope.app.holders.get(level);
      if (holder && holder.state !== 'ended') this.#lender = level;
      ${when(uses.owners, '// A dependent that nothing owns has started, and is now this one to end.')}
      ${when(uses.owners, "if (holder?.state === 'ready' && holder.#isLoose) [holder.#isLoose, this.#isHeir] = [false, true];")}
    }
    this.take(value as T);
  }

  #claim(value: unknown): void {
    const hooks: Hook[] = ['onPostConstruct', 'onPreDestroy', 'release'];
    if (hooks.some((hook) => this.#hookOf(value, hook)${uses.owners ? ' || this.#isHeir' : ''}) && isObject(value)) this.scope.app.holders.set(value, this);
  }
`;

const take = (uses: Features, claims: boolean): string => `
  /** Takes the new instance through ${uses.wrappers ? 'its wrappers and ' : ''}its \`onPostConstruct\`. */
  take(value: T): void {
    ${uses.wrappers ? 'this.#wrap(value);' : 'this.#layers = [value];'}
    ${when(claims && !uses.wrappers, 'this.#claim(value);')}
    ${when(
      uses.wrappers,
      `for (const wrap of wrappersOf(this.#bean)) this.#wrap(checkWrapper(wrap, this.#layers[0], this.#bean));`,
    )}
    const result = this.#call('onPostConstruct');
    if (this.#layers.includes(result) || !isThenable(result)) this.#complete();
    else this.#suspend(Promise.resolve(result), () => this.#complete());
  }

  ${when(
    uses.wrappers,
    `#wrap(layer: unknown): void {
    this.#layers.unshift(layer);
    ${when(claims, 'this.#claim(layer);')}
  }`,
  )}
`;

const get = (uses: Features, claims: boolean): string => `
  /** What a look-up or a consumer is given. */
  get(): T {
    ${
      uses.owners
        ? `try {
      if (this.state === 'pending') throw notReady(this.#bean.name);
      return ${uses.interceptors ? 'this.#handOut()' : 'this.#layers[0]'} as T;
    } catch (error) {
      this.discard();
      throw error;
    }`
        : `if (this.state === 'pending') throw notReady(this.#bean.name);
    return ${uses.interceptors ? 'this.#handOut()' : 'this.#layers[0]'} as T;`
    }
  }

  ${when(
    uses.interceptors,
    `#handOut(): unknown {
    const { interception } = this.#bean;
    if (!interception) return this.#layers[0];
    const value = interception.get((this.#standIn ??= interception.standIn(this.#layers[0])), this.#bean);
    ${when(claims, 'if (value !== this.#layers[0]) this.#claim(value);')}
    return value;
  }`,
  )}

  ${when(
    uses.owners,
    `/** Ends a dependent that nobody will hold. */
  discard(): void {
    if (!this.#bean.isDependent) return;
    if (this.state === 'pending') void whenSettled(this.#cancel(), () => this.discard());
    else this.#endAside(${uses.interceptors ? "'aroundDestroy'" : ''});
  }`,
  )}
`;

const NOT_READY = `
function notReady(name: string): Error {
  const fix = 'Take it as a parameter, not through a provider, and declare in its type whatever is asynchronous.';
  return fault('BEAN_NOT_READY', \`\${name} is not ready. \${fix}\`);
}
`;

function instance(uses: Features): string {
  const claims = uses.functions || uses.provided;
  const silences = uses.events || uses.streams;
  // Only interceptors can tell the two kinds of ending apart.
  const [hookParameter, hook] = uses.interceptors ? ["hook: EndingHook = 'aroundDestroy'", 'hook'] : ['', ''];
  const [nextParameter, next] = uses.interceptors ? [', hook: EndingHook', ', hook'] : ['', ''];
  return `
interface Bean {
  readonly name: string;
  ${when(uses.owners, 'readonly isDependent?: boolean;')}
  ${when(uses.ranks, 'readonly rank?: number;')}
  ${when(uses.interceptors, 'readonly interception?: Interception;')}
  ${when(uses.wrappers, 'readonly decorators?: readonly ((instance: never) => unknown)[];')}
}

/** One instance, from the start of its construction to its release. */
class Instance<T> {
  state: 'making' | 'pending' | 'ready' | 'failed' | 'ended' = 'making';
  readonly scope: Scope;
  ${when(silences, '/** What stops each of its subscriptions. It is unset once they have been stopped. */')}
  ${when(silences, 'stops: Set<() => void> | undefined = new Set();')}
  readonly #bean: Bean;
  /** The value${uses.wrappers ? ' in each of its wrappers, outermost first' : ', once there is one'}. */
  #layers: unknown[] = [];
  #waiters: Set<Waiter> | undefined;
  /** Set if it was ended while it was being made. It settles when the construction does. */
  #cancelled: Promise<void> | undefined;
  #onSettled: (() => void) | undefined;
  #ending: Promise<void> | undefined;
  ${when(uses.waiting, '#ownWait: Waiter | undefined;')}
  ${when(uses.owners, 'readonly #owned: Instance<unknown>[] = [];')}
  ${when(uses.owners && claims, '#isLoose = false;\n  #isHeir = false;')}
  ${when(claims, '#lender: object | undefined;')}
  ${when(uses.provided, '#isProvided = false;')}
  ${when(uses.interceptors, '#standIn: unknown;')}

  constructor(bean: Bean, scope: Scope${when(uses.owners, ', owner?: Instance<unknown>')}) {
    ${uses.owners && uses.contexts ? '(bean.isDependent ? scope.app : scope)' : 'scope'}.checked();
    this.#bean = bean;
    this.scope = scope;
    ${when(uses.owners, "if (owner?.state === 'making' || owner?.state === 'pending') owner.#owned.push(this);")}
    ${when(uses.owners && claims, 'else this.#isLoose = bean.isDependent === true;')}
  }

  /** Resolves when all are ready, and rejects as soon as one fails. */
  static all(instances: Instance<unknown>[]${when(uses.waiting, ', asker?: Instance<unknown>')}): Promise<void> {
    const pending = new Set(instances.filter(({ state }) => state === 'pending'));
    return new Promise((resolve, reject) => {
      const waiter: Waiter = (instance, failure) => {
        pending.delete(instance);
        if (failure) for (const other of pending) other.#waiters?.delete(waiter);
        if (failure) reject(failure[0]);
        else if (pending.size === 0) resolve();
      };
      ${when(uses.waiting, 'if (asker) asker.#ownWait = waiter;')}
      for (const instance of pending) (instance.#waiters ??= new Set()).add(waiter);
      if (pending.size === 0) resolve();
    });
  }

  /** Whether a look-up can use it. Otherwise the look-up makes another. */
  isCurrent(): boolean {
    if (this.state !== 'making') return this.state === 'ready' || (this.state === 'pending' && !this.#cancelled);
    throw fault('CIRCULAR_DEPENDENCY', \`\${this.#bean.name} depends on itself. Call the provider after it is made.\`);
  }

  /** Runs the construction, until that has to wait. */
  start(construct: () => void): this {
    try {
      construct();
      return this;
    } catch (error) {
      this.#fail();
      ${when(uses.owners, '// Its owner fails too, and need not wait for this release to begin its own.')}
      ${when(uses.owners, 'this.#ending = undefined;')}
      throw error;
    }
  }

  ${when(
    uses.waiting,
    `/** Goes on when the deps are ready, which may be at once. */
  after(deps: Instance<unknown>[], construct: () => void): void {
    if (deps.every(({ state }) => state !== 'pending')) return construct();
    this.#suspend(Instance.all(deps, this), () => {
      if (this.#cancelled) throw this.#interruption();
      construct();
    });
  }`,
  )}

  ${when(
    uses.functions,
    `/** Takes what a function gave. */
  receive(result: T | PromiseLike<T>): void {
    if (isPromise(result)) this.#suspend(result, (value) => this.#adopt(value));
    else this.#adopt(result);
  }`,
  )}

  ${when(
    uses.provided,
    `/** Takes a value that the app supplies, and releases itself. */
  borrow<Name extends string>(values: Record<Name, T>, name: Name): void {
    if (!(name in values)) throw fault('BEAN_NOT_FOUND', \`\${this.#bean.name} has not been provided. Pass it as \${name}.\`);
    this.#isProvided = true;
    this.#adopt(values[name]);
  }`,
  )}
${when(claims, claiming(uses))}
${take(uses, claims)}
${get(uses, claims)}
  /** The step that ends it. One that is pending is given up at once, and the step waits for its construction. */
  toStep(${hookParameter}): Step {
    const end = (steps: Step[]): void => this.#end(steps${next});
    if (this.state !== 'pending') return { run: end${when(uses.ranks, ', rank: this.#bean.rank ?? 0')} };
    const settled = this.#cancel();
    const waited = inTime(this.scope.app, \`The construction of \${this.#bean.name}\`, settled);
    // One that takes too long is released whenever it finishes.
    void whenSettled(waited, undefined, () => whenSettled(settled, () => this.#endAside(${hook})));
    return { run: (steps) => waited.then(() => end(steps)) };
  }

  #suspend(work: Promise<unknown>, next: (result: unknown) => void): void {
    this.state = 'pending';
    (this.scope.busy ??= new Set()).add(this);
    const resume = (result: unknown): void => {
      this.state = 'making';
      try {
        next(result);
      } catch (error) {
        fail(error);
      }
    };
    const fail = (error: unknown): void => {
      const { code, name } = Object(error) as Members;
      const isEcho = name === 'AbortError' || ['CONTAINER_CLOSED', 'CONTEXT_NOT_ACTIVE', 'BEAN_NOT_READY'].includes(code as string);
      if (!(this.#cancelled ? isEcho : this.#notify([error]))) report(this.scope.app, error);
      this.#fail();
    };
    void whenSettled(work, resume, fail);
  }

  /** Tells the waiters, and says whether there were any. */
  #notify(failure?: [unknown]): boolean {
    const waiters = [...(this.#waiters ?? [])];
    this.#waiters = undefined;
    for (const waiter of waiters) waiter(this, failure);
    return waiters.length > 0;
  }

  #complete(): void {
    this.state = 'ready';
    if (!this.#cancelled${when(uses.owners, ' && !this.#bean.isDependent')}) this.scope.defer(this.toStep());
    this.#notify();
    this.#settle();
  }

  /** Releases whatever the attempt had made for itself. */
  #fail(): void {
    this.state = 'failed';
    this.#endAside(${uses.interceptors ? "'aroundDispose'" : ''});
    this.#settle();
  }

  #settle(): void {
    this.scope.busy?.delete(this);
    this.#onSettled?.();
  }

  #interruption(): Error {
    ${when(
      uses.owners,
      "if (this.scope.state === 'open') return fault('BEAN_NOT_READY', `${this.#bean.name} was ended before it was ready.`);",
    )}
    return this.scope.refusal();
  }

  /** Rejects its waiters, and lets the construction finish so that its result can be released. */
  #cancel(): Promise<void> {
    if (this.#cancelled) return this.#cancelled;
    this.#cancelled = new Promise((resolve) => (this.#onSettled = resolve));
    this.#notify([this.#interruption()]);
    ${when(uses.waiting, 'this.#ownWait?.(this, [this.#interruption()]);')}
    ${when(uses.owners, "for (const owned of this.#owned) if (owned.state === 'pending') void owned.#cancel();")}
    ${when(silences, 'this.#silence();')}
    return this.#cancelled;
  }

  ${when(
    silences,
    `#silence(): void {
    const { stops = [] } = this;
    this.stops = undefined;
    const fail = (error: unknown): void => report(this.scope.app, error);
    for (const stop of stops) void whenSettled(new Promise((resolve) => resolve(stop())), undefined, fail);
  }`,
  )}

  #endAside(${nextParameter.slice(2)}): void {
    this.scope.endAside([this.toStep(${hook})]);
  }

  /** Steps run from the last, so they are pushed in reverse. */
  #end(steps: Step[]${nextParameter}): void {
    const { state } = this;
    const { name${when(uses.interceptors, ', interception')} } = this.#bean;
    // Another ending has begun with it, and this one must not go on to what it uses.
    if (state === 'ended') return void steps.push({ run: () => this.#ending });
    this.state = 'ended';
    this.#ending = new Promise((resolve) => steps.push({ run: () => resolve(void (this.#ending = undefined)) }));
    ${when(silences, 'this.#silence();')}
    ${when(uses.owners, `for (const owned of this.#owned) steps.push({ run: () => void steps.push(owned.toStep(${hook})) });`)}
    ${when(uses.provided, 'if (!this.#isProvided) ')}steps.push({ name: \`The release of \${name}\`, run: () => this.#call('release') });
    if (state === 'failed') return;
    steps.push({ name: \`onPreDestroy of \${name}\`, run: () => this.#call('onPreDestroy') });
    ${when(uses.interceptors, "const around = this.scope.app.state === 'open' ? hook : 'aroundDestroy';")}
    ${when(uses.interceptors, 'if (interception) steps.push(...interception.endings(around, this.#layers[0]).reverse());')}
  }

  ${when(
    claims,
    `#hookOf(layer: unknown, hook: Hook): (() => unknown) | undefined {
    const method = hookOf(layer, hook);
    ${when(uses.owners, "if (this.#isHeir && hook !== 'onPostConstruct') return method;")}
    ${when(uses.wrappers, `if (this.#lender === this.#layers.at(-1)${uses.owners ? ' && !this.#isHeir' : ''}) return undefined;`)}
    return method === hookOf(this.#lender, hook) ? undefined : method;
  }`,
  )}

  /** Calls a lifecycle method${when(uses.wrappers, ' on the outermost wrapper that has it')}. */
  #call(hook: Hook): unknown {
    for (const layer of this.#layers) {
      const method = ${claims ? 'this.#hookOf' : 'hookOf'}(layer, hook);
      if (method) return method.call(layer);
    }
    return undefined;
  }
}
`;
}

export function instanceHelpers(uses: Features): string {
  if (!uses.instances) return '';
  const isPromise = when(uses.functions || uses.wrappers, IS_PROMISE);
  return [BASICS, isPromise, NOT_READY, instance(uses), when(uses.slowGetters, WHEN_READY)].join('');
}
