// The classes that the app sees: the injector, and one for each kind of context.
import { exportOf } from '../imports.js';
import type { BeanModel } from '../model.js';
import { isIdentifier, quote, upperFirst } from '../names.js';
import type { BeanWriter } from './beans.js';
import { APP, type Output, type Place } from './naming.js';
import { canNest, isEager } from './plan.js';
import { providedIn } from './scopes.js';
import { block, list } from './text.js';

const OPTIONS = `export interface InjectorOptions {
  /** Receives each failure that has no caller to throw to. The default is \`console.error\`. */
  readonly onError?: (error: unknown) => unknown;
  /** Milliseconds that an ending waits for one step. The default is 10,000. */
  readonly closeTimeout?: number;
}`;

/** With a blank line between each two. */
function members(all: readonly string[]): string[] {
  return [all.join('\n\n')];
}

function valuesType(out: Output, name: string, provided: readonly BeanModel[]): string[] {
  const fields = provided.map((bean) => `readonly ${bean.identifier}: ${out.typeOf(bean)};`);
  return provided.length > 0 ? [block(`export interface ${name}`, fields)] : [];
}

/** Whether a context has the getter of a bean that needs these scopes. Those that need none are the injector's. */
function belongsOn(scope: string | undefined, needs: readonly string[]): boolean {
  if (scope === undefined) return needs.length === 0;
  const isInnermost = needs.includes(scope) || (scope === 'request' && needs.includes('session'));
  return isInnermost && needs.every((need) => need === scope || canNest(scope, need));
}

function getters(out: Output, writer: BeanWriter, scope?: string): string[] {
  const { plan } = out;
  const from: Place = { ...APP, code: 'this.#scope.checked()', scope: scope ?? APP.scope };
  return plan.entrypoints
    .filter((bean) => belongsOn(scope, plan.needsOf(bean)))
    .map((bean) => {
      const [name, type, call] = [out.getterOf(bean), out.typeOf(bean), writer.call(bean, from)];
      if (plan.slow.has(bean)) return block(`get ${name}(): Promise<${type}>`, [`return whenReady(() => ${call});`]);
      const check = writer.takesScope(bean) ? [] : [`${from.code};`];
      return block(`get ${name}(): ${type}`, [...check, `return ${writer.valueOf(bean, call)};`]);
    });
}

function openers(out: Output, writer: BeanWriter, outer?: string): string[] {
  return out.plan.scopes
    .filter((scope) => outer === undefined || canNest(scope, outer))
    .map((scope) => {
      const { state, context, values, opener } = out.scope(scope);
      const provided = providedIn(out, scope);
      if (provided.length === 0)
        return block(`${opener}(): ${context}`, [`return new ${context}(new ${state}(this.#scope.checked()));`]);
      const calls = provided.map((bean) => `${writer.call(bean, out.placeOf(bean))};`);
      return block(`${opener}(values: ${values}): ${context}`, [
        `const scope = new ${state}(this.#scope.checked(), { ...values });`,
        block('try', calls, block(' catch (error)', ['scope.endAside(scope.begin());', 'throw error;'])),
        `return new ${context}(scope);`,
      ]);
    });
}

function subscriptions(out: Output, writer: BeanWriter): string[] {
  return out.plan.beans.flatMap((bean) =>
    bean.observers.map(({ method, event, isAsync }) => {
      const member = isIdentifier(method) ? `.${method}` : `[${quote(method)}]`;
      const handler = `(event) => visit(app, () => ${writer.call(bean, APP)}, (bean) => bean${member}(event))`;
      const parts = [out.imports.value(event), handler, "{ filter: () => app.state === 'open' }"];
      return list(`app.bus.events.subscribe${isAsync ? 'Async' : ''}(`, parts, ');', 2);
    }),
  );
}

function create(out: Output, writer: BeanWriter): string {
  const { plan, uses } = out;
  const provided = providedIn(out);
  const hasValues = provided.length > 0;
  const parameters = [
    hasValues ? 'values: InjectorValues' : '_values: Record<string, never> = {}',
    `${uses.steps ? '' : '_'}options: InjectorOptions = {}`,
  ];
  const eager = [...provided, ...plan.beans.filter((bean) => isEager(bean) && bean.form !== 'provided')];
  const calls = eager.map((bean) => `${writer.call(bean, APP)};`);
  // Each is looked up a second time, so that the order of making is one list whichever are tracked.
  const awaited = eager.filter((bean) => plan.tracked.has(bean)).map((bean) => writer.call(bean, APP));
  const wait = awaited.length > 0 ? [list('await Instance.all([', awaited, ']);', 3)] : [];
  const start = awaited.length === calls.length ? wait : [...calls, ...wait];
  const undo = block(' catch (error)', [
    'await injector.close().catch((failure) => report(app, failure));',
    'throw error;',
  ]);
  const head = list('static async create(', parameters, '): Promise<Injector>', 1);
  return block(`/** Makes the singletons. If one fails, whatever was made is ended. */\n${head}`, [
    `const app = new AppScope(${[...(hasValues ? ['{ ...values }'] : []), ...(uses.steps ? ['options'] : [])].join(', ')});`,
    'const injector = new Injector(app);',
    ...subscriptions(out, writer),
    ...(uses.steps && start.length > 0 ? [block('try', start, undo)] : start),
    'return injector;',
  ]);
}

function busGetters({ uses, imports }: Output): string[] {
  return (uses.bus ? ['events', 'streams'] : []).map((name) =>
    block(`get ${name}(): ${imports.type(exportOf('beanbus/bus', upperFirst(name)))}`, [
      `return this.#scope.bus.${name};`,
    ]),
  );
}

function close({ uses }: Output): string {
  const comment = '/** Ends the open contexts and then the shared beans, consumers first. */\n';
  if (!uses.bus) return block(`${comment}close(): Promise<void>`, ['return (this.#closing ??= this.#scope.end());']);
  return block(`${comment}close(): Promise<void>`, [
    'const app = this.#scope;',
    '// From the last: the deliveries already accepted, the beans, and then whatever their hooks have fired.',
    'return (this.#closing ??= runSteps(app, [',
    "  { name: 'A delivery', run: () => app.bus.close() },",
    '  { run: (steps) => app.begin().forEach((step) => steps.push(step)) },',
    "  { name: 'A delivery', run: () => app.bus.events.idle() },",
    ']));',
  ]);
}

function asyncDispose(method: string): string {
  return block('[Symbol.asyncDispose](): Promise<void>', [`return this.${method}();`]);
}

function injector(out: Output, writer: BeanWriter): string {
  return block(
    'export class Injector',
    members([
      'readonly #scope: AppScope;\n#closing: Promise<void> | undefined;',
      block('private constructor(scope: AppScope)', ['this.#scope = scope;']),
      create(out, writer),
      ...getters(out, writer),
      ...busGetters(out),
      ...openers(out, writer),
      close(out),
      asyncDispose('close'),
    ]),
  );
}

function context(out: Output, writer: BeanWriter, scope: string): string[] {
  const { state, context: name, values } = out.scope(scope);
  const body = members([
    `readonly #scope: ${state};`,
    block(`constructor(scope: ${state})`, ['this.#scope = scope;']),
    ...getters(out, writer, scope),
    ...openers(out, writer, scope),
    block('/** Ends the contexts inside it and then its own beans, consumers first. */\ndestroy(): Promise<void>', [
      'return this.#scope.end();',
    ]),
    asyncDispose('destroy'),
  ]);
  return [...valuesType(out, values, providedIn(out, scope)), block(`export class ${name}`, body)];
}

export function writeFacades(out: Output, writer: BeanWriter): string[] {
  return [
    ...valuesType(out, 'InjectorValues', providedIn(out)),
    OPTIONS,
    injector(out, writer),
    ...out.plan.scopes.flatMap((scope) => context(out, writer, scope)),
  ];
}
