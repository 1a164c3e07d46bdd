// The default output: an ordinary module, which calls only the public API.
import { exportOf, HEADER, Imports } from '../imports.js';
import type { BeanModel, Writer } from '../model.js';
import { quote } from '../names.js';
import { HELPERS } from './helpers.js';
import { KeyTable } from './key-table.js';
import { indent } from './layout.js';
import { Registrations } from './registrations.js';

/** What the output declares, and the globals that it uses. */
const RESERVED = [
  ...Object.keys(HELPERS),
  ...'keys beans withPlaceholders container args Error Parameters Pick T'.split(' '),
];

function isSuppliedOnce({ scope }: BeanModel): boolean {
  return scope === 'object';
}

function definition(name: string, members: readonly string[], calls: readonly string[]): string {
  const register = calls.length > 0 ? [`register(container) {\n${indent(calls.join('\n'))}\n}`] : [];
  return `({\n${[`name: ${quote(name)}`, ...members, ...register].map((member) => `${indent(member)},\n`).join('')}});`;
}

export const writeModule: Writer = (project) => {
  const imports = new Imports(project, RESERVED);
  const defineModule = imports.value(exportOf('beanbus', 'defineModule'));
  const keys = new KeyTable(project, imports);
  const registrations = new Registrations(project, imports, keys);
  // A class with decorators is registered once, whatever it produces.
  const calls = new Set(project.beans.filter((bean) => !isSuppliedOnce(bean)).map((bean) => registrations.of(bean)));
  const placeholders = project.beans.filter(isSuppliedOnce).map((bean) => registrations.placeholderOf(bean));
  const parts = [
    keys.declaration(),
    `const beans = ${defineModule}${definition(project.name, [], [...calls])}`,
    'export default beans;',
  ];
  if (placeholders.length > 0) {
    parts.push(
      '/** The module with a placeholder for each value that the app supplies, for `validate` and the `beanbus` command. */\n' +
        `export const withPlaceholders = /* @__PURE__ */ ${defineModule}${definition('provided', ['imports: [beans]'], placeholders)}`,
    );
  }
  parts.push(...[...registrations.helpers].sort().map((helper) => HELPERS[helper](imports)));
  return { text: `${[HEADER, ...imports.lines()].join('\n')}\n\n${parts.join('\n\n')}\n`, problems: [] };
};
