// The function that gives each bean.
import { components } from '../../core/components.js';
import type { BeanModel, Parameter } from '../model.js';
import { Names, quote } from '../names.js';
import { APP, VARIABLES, type Output, type Place } from './naming.js';
import { allDeps, capturesContext, hasEnding, isDependent, isLate, isScoped, isWrapped, targetsOf } from './plan.js';
import { nameOf } from './refusals.js';
import { block, hang, list } from './text.js';

export class BeanWriter {
  readonly #out: Output;
  /** The dependents that reach nothing that is kept, and so are made with no scope. */
  readonly #placeless = new Set<BeanModel>();
  /** The constants that describe wrapped beans. They come after the classes that they use. */
  readonly constants: string[] = [];

  constructor(out: Output) {
    this.#out = out;
    const { beans, tracked } = out.plan;
    for (const bean of components(beans, allDeps).flat()) {
      if (isDependent(bean) && !tracked.has(bean) && allDeps(bean).every((dep) => this.#placeless.has(dep)))
        this.#placeless.add(bean);
    }
  }

  /** The call of a bean's function from a place. `owner` is who must end it, if it is a dependent. */
  call(bean: BeanModel, from: Place, owner?: string, args: readonly string[] = []): string {
    const isOwned = isDependent(bean) && this.#out.plan.tracked.has(bean);
    const all = [
      ...(this.#placeless.has(bean) ? [] : [this.#scopeFor(bean, from)]),
      ...(isOwned && owner !== undefined ? [owner] : []),
      ...args,
    ];
    return `${this.#out.functionOf(bean)}(${all.join(', ')})`;
  }

  /** The value of an expression that a bean's function gave. */
  valueOf(bean: BeanModel, code: string): string {
    return this.#out.plan.tracked.has(bean) ? `${code}.get()` : code;
  }

  /** Whether a call of the bean's function mentions a scope. */
  takesScope(bean: BeanModel): boolean {
    return !this.#placeless.has(bean);
  }

  write(bean: BeanModel): string {
    const out = this.#out;
    const place = out.placeOf(bean);
    const isTracked = out.plan.tracked.has(bean);
    const locals = this.#localsFor(bean);
    const args = bean.assisted.map(({ name }) => locals.take(name));
    const parameters = [
      ...(this.#placeless.has(bean) ? [] : [`${place.code}: ${place.type}`]),
      ...(isDependent(bean) && isTracked ? [`owner${args.length > 0 ? '' : '?'}: Instance<unknown>`] : []),
      ...bean.assisted.map(({ text }, i) => `${args[i]}: ${out.imports.type(text)}`),
    ];
    const head = list(`function ${out.functionOf(bean)}(`, parameters, `): ${out.resultOf(bean)}`);
    return block(head, isTracked ? this.#tracked(bean, place, locals, args) : this.#plain(bean, place, args));
  }

  /** The names that are free in the bean's function. */
  #localsFor(bean: BeanModel): Names {
    const out = this.#out;
    return new Names([
      ...VARIABLES,
      'Instance',
      'viewOf',
      'atHome',
      out.functionOf(bean),
      ...(bean.source ? [out.imports.value(bean.source)] : []),
      ...allDeps(bean).flatMap((dep) => [out.functionOf(dep), ...(isScoped(dep) ? [out.scope(dep.scope).finder] : [])]),
    ]);
  }

  #scopeFor(bean: BeanModel, from: Place): string {
    if (isDependent(bean) || bean.scope === from.scope) return from.code;
    if (!isScoped(bean)) return from.scope === APP.scope ? from.code : `${from.code}.app`;
    this.#out.found.add(bean.scope);
    return `${this.#out.scope(bean.scope).finder}(${from.code}, ${quote(nameOf(bean))})`;
  }

  /** What a parameter is given. `obtain` gives the code for one of its beans. */
  #argument(bean: BeanModel, parameter: Parameter, place: Place, obtain?: (dep: BeanModel) => string): string {
    if (!('beans' in parameter)) {
      const app = place.scope === APP.scope ? place.code : `${place.code}.app`;
      const name = this.#out.uses.contexts ? `, ${quote(nameOf(bean))}` : '';
      return `viewOf(${app}.bus.${parameter.kind}, self${name})`;
    }
    const value = (dep: BeanModel): string => this.valueOf(dep, obtain?.(dep) ?? this.call(dep, place, 'self'));
    if (parameter.kind === 'list' && (parameter.beans.length > 0 || !parameter.optional))
      return list('[', parameter.beans.map(value), ']', 4);
    const [dep] = parameter.beans;
    if (dep === undefined) return 'undefined';
    if (!isLate(parameter)) return value(dep);
    const locals = this.#localsFor(bean);
    const args = parameter.kind === 'assisted' ? dep.assisted.map(({ name }) => locals.take(name)) : [];
    const from = capturesContext(dep) ? { ...place, code: `${place.code}.alive()` } : place;
    return `(${args.join(', ')}) => ${this.valueOf(dep, this.call(dep, from, 'self', args))}`;
  }

  #construction(bean: BeanModel, start: string, values: readonly string[], end: string, depth: number): string {
    const source = this.#out.imports.value(bean.source!);
    return list(`${start}${bean.form === 'class' ? 'new ' : ''}${source}(`, values, `)${end}`, depth);
  }

  #plain(bean: BeanModel, place: Place, args: readonly string[]): string[] {
    const values = [...bean.parameters.map((parameter) => this.#argument(bean, parameter, place)), ...args];
    if (isDependent(bean)) return [this.#construction(bean, 'return ', values, ';', 1)];
    const field = `${place.code}.${this.#out.fieldOf(bean)}`;
    const home = this.#goHome(bean, place);
    if (!hasEnding(bean) && home.length === 0)
      return [this.#construction(bean, `return (${field} ??= `, values, ');', 1)];
    const kept = [`if (${field}) return ${field};`, ...home];
    if (!hasEnding(bean)) return [...kept, this.#construction(bean, `return (${field} = `, values, ');', 1)];
    const { hooks } = bean;
    const defer = (name: string, call: string): string => {
      const members = [`name: ${quote(`${name} of ${nameOf(bean)}`)}`, ...this.#rank(bean), `run: () => bean${call}`];
      return list(`${place.code}.defer({ `, members, ' });', 1);
    };
    // A hook may be private or optional, which the brackets and the `?.` allow for.
    const releases = (['asyncDispose', 'dispose'] as const).filter((hook) => hooks[hook]);
    return [
      ...kept,
      this.#construction(bean, 'const bean = ', values, ';', 1),
      ...releases.map((hook) => defer('The release', `[Symbol.${hook}]?.()`)),
      ...(hooks.onPreDestroy ? [defer('onPreDestroy', "['onPreDestroy']?.()")] : []),
      `return (${field} = bean);`,
    ];
  }

  /** Has the bean's function begin again, away from the `AsyncLocalStorage` values of whoever asked. */
  #goHome(bean: BeanModel, { code }: Place): string[] {
    if (!this.#out.plan.onDemand.has(bean)) return [];
    return [`if (${code}.home) return atHome(${code}, ${this.#out.functionOf(bean)});`];
  }

  #rank(bean: BeanModel): string[] {
    const rank = this.#out.plan.rankOf(bean);
    return rank > 0 && !isDependent(bean) ? [`rank: ${rank}`] : [];
  }

  #interception(bean: BeanModel): string {
    const { imports } = this.#out;
    const [{ asClass, name }] = bean.keys;
    const key = asClass ? imports.value(asClass) : `{ name: ${quote(name)} }`;
    const facts = [name, bean.scope, ...(bean.qualifier === undefined ? [] : [bean.qualifier])].map(quote);
    const chain = bean.interceptors.map(({ source, method }) =>
      method === undefined ? imports.value(source) : `forMethod(${quote(method)}, ${imports.value(source)})`,
    );
    const parts = [list('new Info(', [key, ...facts], ')', 2), list('[', chain, ']', 2)];
    return list('interception: new Interception(', parts, '),', 1).slice(0, -1);
  }

  /** What an `Instance` is told about its bean. */
  #description(bean: BeanModel): string {
    const { imports } = this.#out;
    const decorators = bean.decorators.map((each) => imports.value(each));
    const members = [
      `name: ${quote(nameOf(bean))}`,
      ...(isDependent(bean) ? ['isDependent: true'] : []),
      ...this.#rank(bean),
      ...(bean.interceptors.length > 0 ? [this.#interception(bean)] : []),
      ...(decorators.length > 0 ? [list('decorators: [', decorators, ']', 1)] : []),
    ];
    if (!isWrapped(bean)) return `{ ${members.join(', ')} }`;
    const name = imports.local(`${bean.identifier}Bean`);
    this.constants.push(list(`const ${name}: Bean = { `, members, ' };'));
    return name;
  }

  #tracked(bean: BeanModel, place: Place, locals: Names, args: readonly string[]): string[] {
    const out = this.#out;
    const made = `new Instance<${out.typeOf(bean)}>(${this.#description(bean)}, ${place.code}`;
    const start = this.#start(bean, place, locals, args);
    if (isDependent(bean)) return [`const self = ${made}, owner);`, start];
    const field = `${place.code}.${out.fieldOf(bean)}`;
    return [
      `if (${field}?.isCurrent()) return ${field};`,
      ...this.#goHome(bean, place),
      `const self = (${field} = ${made}));`,
      start,
    ];
  }

  #start(bean: BeanModel, place: Place, locals: Names, args: readonly string[]): string {
    const { plan } = this.#out;
    if (bean.form === 'provided')
      return `return self.start(() => self.borrow(${place.code}.values, ${quote(bean.identifier)}));`;
    const take = bean.form === 'class' ? 'self.take(' : 'self.receive(';
    if (!plan.waiting.has(bean)) {
      const values = [...bean.parameters.map((parameter) => this.#argument(bean, parameter, place)), ...args];
      return this.#construction(bean, `return self.start(() => ${take}`, values, '));', 1);
    }
    const [lines, awaited]: [string[], string[]] = [[], []];
    const values = bean.parameters.map((parameter) =>
      this.#argument(bean, parameter, place, (dep) => {
        const name = locals.take(targetsOf(parameter).length > 1 ? dep.identifier : parameter.name);
        lines.push(`const ${name} = ${this.call(dep, place, 'self')};`);
        if (plan.tracked.has(dep)) awaited.push(name);
        return name;
      }),
    );
    const after = `${list('self.after([', awaited, '],', 2)} () =>`;
    const construction = this.#construction(bean, take, [...values, ...args], '),', 3);
    const line = `${after} ${construction.slice(0, -1)});`;
    lines.push(line.length <= 116 && !line.includes('\n') ? line : `${after}\n  ${hang(construction, 1)}\n);`);
    return block('return self.start(() =>', lines, ');');
  }
}
