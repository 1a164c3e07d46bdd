// The text of `Scope`, which is where instances live, and of the steps that end one.
import type { Features } from '../features.js';
import { when } from '../text.js';

const FAULT = `
/** An error with the code that a container would give it. */
function fault(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
`;

const CLOSED = "fault('CONTAINER_CLOSED', 'The injector is closed or closing. Create a new one.')";

const BARE_SCOPE = `
/** Where instances live. */
class Scope {
  #isClosed = false;

  checked(): this {
    if (this.#isClosed) throw ${CLOSED};
    return this;
  }

  async end(): Promise<void> {
    this.#isClosed = true;
  }
}
`;

const steps = ({ ranks }: Features): string => `
declare const console: { error(error: unknown): void };
declare function setTimeout(callback: () => void, delay: number): unknown;
declare function clearTimeout(timer: unknown): void;

/** A piece of an ending. It may push more. If it has a name, a promise from it is awaited only until the timeout. */
interface Step {
  readonly name?: string;
  ${when(ranks, 'readonly rank?: number;')}
  run(steps: Step[]): unknown;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** \`then\`, in the caller's async context. zone.js runs \`then\` callbacks in batches, in that of whoever began the batch. */
async function whenSettled<T>(work: Promise<T>, next?: (value: T) => unknown, recover?: (error: unknown) => unknown): Promise<unknown> {
  let value;
  try {
    value = await work;
  } catch (error) {
    if (!recover) throw error;
    return recover(error);
  }
  return next?.(value);
}

/** Hands over a failure that has no caller to throw to. */
function report({ options }: AppScope, error: unknown): void {
  new Promise((resolve) => resolve((options.onError ?? console.error)(error))).catch(console.error);
}

function inTime(app: AppScope, name: string, work: PromiseLike<unknown>): Promise<unknown> {
  const limit = Math.min(app.options.closeTimeout ?? 10_000, 2 ** 31 - 1);
  const settled = Promise.resolve(work);
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(fault('READY_TIMEOUT', \`\${name} did not settle within \${limit} ms. Check it, or raise closeTimeout.\`));
      void whenSettled(settled, undefined, (error) => report(app, error));
    }, limit);
    void settled.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** Runs the steps from the last, synchronously until one gives a promise. A failure stops none of the others. */
function runSteps(app: AppScope, steps: Step[], errors: unknown[] = []): Promise<void> {
  for (let step = steps.pop(); step; step = steps.pop()) {
    try {
      const result = step.run(steps);
      if (isThenable(result)) return resumeSteps(app, steps, errors, step.name ? inTime(app, step.name, result) : result);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return Promise.resolve();
  return Promise.reject(errors.length > 1 ? new AggregateError(errors, 'Several failures while ending beans.') : errors[0]);
}

async function resumeSteps(app: AppScope, steps: Step[], errors: unknown[], work: PromiseLike<unknown>): Promise<void> {
  try {
    await work;
  } catch (error) {
    errors.push(error);
  }
  return runSteps(app, steps, errors);
}
`;

const NESTING = `

  /** Has the nested contexts end first, the youngest of them before the others. */
  #beginNested(): void {
    const nested: Scope[] = [];
    for (let scope = this.#youngest; scope; scope = scope.#older) nested.push(scope);
    for (const scope of nested.reverse()) {
      for (const step of scope.state === 'open' ? scope.begin() : [{ run: () => scope.end() }]) this.#steps.push(step);
    }
  }`;

const scope = (uses: Features): string => `
/** Where instances live${uses.contexts ? ': the injector, or one context' : ''}. */
class Scope {
  state: 'open' | 'ending' | 'ended' = 'open';
  readonly app: AppScope;
  ${when(uses.contexts, 'readonly parent: Scope | undefined;')}
  /** The constructions and endings under way, which its own ending waits for. */
  busy: Set<{ toStep(): Step }> | undefined;
  readonly #steps: Step[] = [{ run: () => this.#finish() }];
  #waiters: (() => void)[] | undefined;
  ${when(
    uses.contexts,
    `// The nested contexts are a linked list, which is quicker to join and leave than a Set.
  #youngest: Scope | undefined;
  #older: Scope | undefined;
  #younger: Scope | undefined;`,
  )}

  ${
    uses.contexts
      ? `constructor(parent?: Scope) {
    this.app = parent ? parent.app : (this as Scope as AppScope);
    this.parent = parent;
    if (!parent) return;
    this.#older = parent.#youngest;
    if (this.#older) this.#older.#younger = this;
    parent.#youngest = this;
  }`
      : `constructor() {
    this.app = this as Scope as AppScope;
  }`
  }

  checked(): this {
    if (this.state !== 'open') throw this.refusal();
    return this;
  }

  ${when(
    uses.scopedProviders,
    `/** A provider still serves the hooks of a scope that is ending. */
  alive(): this {
    if (this.state === 'ended') throw this.refusal();
    return this;
  }`,
  )}

  refusal(): Error {
    ${when(
      uses.contexts,
      "if (this.app.state === 'open') return fault('CONTEXT_NOT_ACTIVE', 'This context has ended. Open a new one.');",
    )}
    return ${CLOSED};
  }

  /** Adds a step to its ending, ahead of those that it has. */
  defer(step: Step): void {
    if (this.state === 'open') this.#steps.push(step);
    else this.endAside([step]);
  }

  /** Runs an ending for which no caller waits. */
  endAside(steps: Step[]): void {
    const work = { toStep: (): Step => ({ run: () => ended }) };
    const reported = whenSettled(runSteps(this.app, steps), undefined, (error) => report(this.app, error));
    const ended: Promise<unknown> = reported.then(() => this.busy?.delete(work));
    (this.busy ??= new Set()).add(work);
  }

  /** A second call waits for the first. */
  end(): Promise<void> {
    if (this.state === 'open') return runSteps(this.app, this.begin());
    return new Promise((resolve) => (this.state === 'ended' ? resolve() : (this.#waiters ??= []).push(resolve)));
  }

  /** Stops new instances from being made, and gives the steps that end those that it has. */
  begin(): Step[] {
    this.state = 'ending';
    ${when(uses.ranks, '// The holder of a provider ends before what that reaches, however young.')}
    ${when(uses.ranks, 'this.#steps.sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0));')}
    if (this.busy) for (const work of this.busy) this.#steps.push(work.toStep());
    ${when(uses.contexts, 'if (this.#youngest) this.#beginNested();')}
    return this.#steps;
  }${uses.contexts ? NESTING : ''}

  #finish(): void {
    this.state = 'ended';
    ${when(
      uses.contexts,
      `if (this.#older) this.#older.#younger = this.#younger;
    if (this.#younger) this.#younger.#older = this.#older;
    else if (this.parent) this.parent.#youngest = this.#older;
    this.#older = this.#younger = undefined;`,
    )}
    this.#waiters?.forEach((resolve) => resolve());
  }
}
`;

export function scopeHelpers(uses: Features): string {
  return FAULT + (uses.steps ? steps(uses) + scope(uses) : BARE_SCOPE);
}
