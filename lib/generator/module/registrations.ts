// The call that registers each bean.
import { entryOf } from '../../core/collections.js';
import { exportOf, type Imports } from '../imports.js';
import { NO_KEY, type BeanModel, type Parameter, type ProjectModel, type TypeKey } from '../model.js';
import { Names, quote } from '../names.js';
import type { Helper } from './helpers.js';
import type { KeyTable } from './key-table.js';
import { list } from './layout.js';

/** How deep a call is in the module, and an option in that call. */
const [CALL, OPTION] = [4, 7];

const METHODS = new Map([
  ['singleton', 'registerSingleton('],
  ['application', 'registerApplication('],
  ['session', 'registerSession('],
  ['dependent', 'registerDependent('],
]);

/** A parameter's dep, the type that the dep injects, and how that becomes the argument if it is not one already. */
interface Supply {
  readonly dep?: string;
  readonly type?: () => string;
  readonly adapt?: (name: string) => string;
}

/** The beans that share a key and a qualifier with another. */
function rivalsAmong(beans: readonly BeanModel[]): Set<BeanModel> {
  const groups = new Map<TypeKey, Map<unknown, BeanModel[]>>();
  for (const bean of beans) {
    for (const key of bean.assisted.length > 0 ? [] : bean.keys) {
      entryOf(
        entryOf(groups, key, () => new Map<unknown, BeanModel[]>()),
        bean.qualifier,
        () => [],
      ).push(bean);
    }
  }
  return new Set(
    [...groups.values()].flatMap((group) => [...group.values()].filter(({ length }) => length > 1).flat()),
  );
}

export class Registrations {
  readonly helpers = new Set<Helper>();
  readonly #imports: Imports;
  readonly #keys: KeyTable;
  readonly #rivals: ReadonlySet<BeanModel>;

  constructor({ beans }: ProjectModel, imports: Imports, keys: KeyTable) {
    this.#imports = imports;
    this.#keys = keys;
    this.#rivals = rivalsAmong(beans);
  }

  of(bean: BeanModel): string {
    if (bean.form === 'decorated') return `container.register(${this.#imports.value(bean.source!)});`;
    const method = METHODS.get(bean.scope) ?? `registerScoped(${quote(bean.scope)}, `;
    return this.#call(method, bean, bean.form === 'provided' ? ['provided: true'] : this.#making(bean));
  }

  /** What stands for a value that the app supplies. */
  placeholderOf(bean: BeanModel): string {
    return this.#call('registerApplication(', bean, [`useFactory: ${this.#helper('nothing')}`]);
  }

  #call(method: string, bean: BeanModel, making: readonly string[]): string {
    const [start, options] = [`container.${method}${this.#keys.ofBean(bean)}`, [...making, ...this.#options(bean)]];
    return options.length > 0 ? list(`${start}, {`, options, '});', CALL) : `${start});`;
  }

  #api(name: string): string {
    return this.#imports.value(exportOf('beanbus', name));
  }

  #apiType(name: string): string {
    return this.#imports.type(exportOf('beanbus', name));
  }

  #helper(name: Helper): string {
    this.helpers.add(name);
    return name;
  }

  #supply(parameter: Parameter): Supply {
    if (parameter.kind === 'assisted') {
      const [bean] = parameter.beans;
      return {
        dep: `${this.#api('instance')}(${this.#keys.ofBean(bean)})`,
        type: () => `${this.#apiType('Instance')}<${this.#keys.signatureOf(bean)}>`,
        adapt(name) {
          const names = new Names([name]);
          const args = bean.assisted.map((each) => names.take(each.name)).join(', ');
          return `(${args}) => ${name}.get({ args: [${args}] })`;
        },
      };
    }
    if (!('key' in parameter)) {
      const dep = this.#api(parameter.kind === 'events' ? 'Events' : 'Streams');
      return { dep, type: () => dep };
    }
    const { kind, key, qualifier, optional } = parameter;
    if (key === NO_KEY) return { adapt: () => (kind === 'list' ? '[]' : 'undefined') };
    const type = (): string => this.#imports.type(key.text);
    if (kind === 'list') {
      const adapt = optional ? { adapt: (name: string) => `${name}.length > 0 ? ${name} : undefined` } : {};
      return { dep: `${this.#api('all')}(${this.#keys.of(key)})`, type: () => `${type()}[]`, ...adapt };
    }
    let dep =
      qualifier === undefined
        ? this.#keys.of(key)
        : `${this.#api('named')}(${this.#keys.of(key)}, ${quote(qualifier)})`;
    if (kind === 'provider') dep = `${this.#api('instance')}(${dep})`;
    if (optional) dep = `${this.#api('optional')}(${dep})`;
    const absence = optional ? ' | undefined' : '';
    if (kind === 'one') return { dep, type: () => type() + absence };
    return {
      dep,
      type: () => `${this.#apiType('Instance')}<${type()}>${absence}`,
      adapt: (name) => (optional ? `${name} && (() => ${name}.get())` : `() => ${name}.get()`),
    };
  }

  /** A function from the deps' values to the instance. */
  #maker(bean: BeanModel, supplies: readonly Supply[], prefix: string): string {
    const source = this.#imports.value(bean.source!);
    const names = new Names([source]);
    const [inputs, args]: [string[], string[]] = [[], []];
    supplies.forEach(({ type, adapt }, i) => {
      const name = names.take(bean.parameters[i]!.name);
      if (type) inputs.push(`${name}: ${type()}`);
      args.push(adapt?.(name) ?? name);
    });
    for (const { name, text } of bean.assisted) {
      args.push(names.take(name));
      inputs.push(`${args.at(-1)}: ${this.#imports.type(text)}`);
    }
    const head = list(`${prefix}(`, inputs, ') =>', OPTION);
    const call = `${bean.form === 'class' ? 'new ' : ''}${source}(`;
    const [line, below] = [`${head} ${call}${args.join(', ')})`, list(call, args, ')', OPTION + 2)];
    return line.length + OPTION <= 120 ? line : `${head}\n${below.replace(/^/gm, '  ')}`;
  }

  #making(bean: BeanModel): string[] {
    const supplies = bean.parameters.map((parameter) => this.#supply(parameter));
    const deps = supplies.flatMap(({ dep }) => dep ?? []);
    const options = deps.length > 0 ? [list('deps: [', deps, ']', OPTION)] : [];
    if (bean.observers.length > 0) {
      const observers = bean.observers.map(
        ({ method, event, isAsync }) =>
          `[${quote(method)}, ${this.#api(isAsync ? 'ObservesAsync' : 'Observes')}(${this.#imports.value(event)})]`,
      );
      const args = [this.#maker(bean, supplies, ''), list('[', observers, ']', OPTION + 2)];
      return [...options, list(`useClass: ${this.#helper('observed')}(`, args, ')', OPTION), 'annotations: true'];
    }
    if (supplies.some(({ adapt }) => adapt)) return [...options, this.#maker(bean, supplies, 'useFactory: ')];
    const source = this.#imports.value(bean.source!);
    if (bean.form === 'function') return [...options, `useFactory: ${source}`];
    return source === this.#keys.ofBean(bean) ? options : [...options, `useClass: ${source}`];
  }

  #interceptor({ source, method, isFactory }: BeanModel['interceptors'][number]): string {
    const name = this.#imports.value(source);
    if (method === undefined) return name;
    const start = `${this.#helper('onMethod')}(${quote(method)}, `;
    return isFactory ? `(...args: Parameters<typeof ${name}>) => ${start}${name}(...args))` : `${start}${name})`;
  }

  #options(bean: BeanModel): string[] {
    const isFound = bean.assisted.length === 0;
    const lists = {
      as: isFound ? bean.keys.slice(1).map((key) => this.#keys.of(key)) : [],
      environments: bean.environments?.map(quote) ?? [],
      interceptors: bean.interceptors.map((each) => this.#interceptor(each)),
      decorators: bean.decorators.map((each) => this.#imports.value(each)),
    };
    return [
      ...(isFound && bean.qualifier !== undefined ? [`qualifier: ${quote(bean.qualifier)}`] : []),
      ...(this.#rivals.has(bean) && bean.form !== 'provided' ? ['multi: true'] : []),
      ...(isFound && bean.primary ? ['primary: true'] : []),
      ...Object.entries(lists).flatMap(([name, items]) =>
        items.length > 0 ? list(`${name}: [`, items, ']', OPTION) : [],
      ),
    ];
  }
}
