// The key of each type in a module: its class, or a token in `keys`.
import { exportOf, type Imports } from '../imports.js';
import { NO_KEY, type BeanModel, type ProjectModel, type TypeKey } from '../model.js';
import { compareText, Names, quote } from '../names.js';
import { list } from './layout.js';

export class KeyTable {
  readonly #imports: Imports;
  readonly #tokens: readonly TypeKey[];
  /** A class cannot say which arguments a look-up passes, so each assisted bean has a token that does. */
  readonly #assisted: ReadonlyMap<BeanModel, string>;

  constructor({ beans }: ProjectModel, imports: Imports) {
    this.#imports = imports;
    const used = beans.flatMap(({ form, keys, assisted, parameters }) => [
      ...(assisted.length > 0 || form === 'decorated' ? [] : keys),
      ...parameters.flatMap((parameter) => ('key' in parameter ? parameter.key : [])),
    ]);
    this.#tokens = [...new Set(used)].filter((key) => key !== NO_KEY && !key.asClass);
    const names = new Names(this.#tokens.map(({ identifier }) => identifier));
    const assisted = beans.filter((bean) => bean.assisted.length > 0);
    this.#assisted = new Map(assisted.map((bean) => [bean, names.take(bean.keys[0].identifier)]));
  }

  of(key: TypeKey): string {
    return key.asClass ? this.#imports.value(key.asClass) : `keys.${key.identifier}`;
  }

  /** The key that the bean is registered under. */
  ofBean(bean: BeanModel): string {
    return this.#assisted.has(bean) ? `keys.${this.#assisted.get(bean)}` : this.of(bean.keys[0]);
  }

  /** The type arguments of an assisted bean's token and handle. */
  signatureOf({ keys: [key], assisted }: BeanModel): string {
    const args = assisted.map(({ name, text }) => `${name}: ${this.#imports.type(text)}`);
    return `${this.#imports.type(key.text)}, [${args.join(', ')}]`;
  }

  declaration(): string {
    const entry = (identifier: string, type: string, name: string): string =>
      `${identifier}: ${this.#imports.value(exportOf('beanbus', 'token'))}<${type}>(${quote(name)})`;
    const entries = [
      ...this.#tokens.map((key) => entry(key.identifier, this.#imports.type(key.text), key.name)),
      ...[...this.#assisted].map(([bean, name]) => entry(name, this.signatureOf(bean), bean.keys[0].name)),
    ];
    return `/** The key of each type that cannot be its own. */\n${list('export const keys = {', entries.sort(compareText), '} as const;', Infinity)}`;
  }
}
