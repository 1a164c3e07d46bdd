// Finds the deps that reach into a module past its `exports`.
import { BeanNotFoundError } from '../core/bean-errors.js';
import { nameOf, show, type Key } from '../core/keys.js';
import type { Module } from '../modules/module.js';
import { labelOf } from '../registry/bean.js';
import type { Edge, Finding } from './wiring.js';

/** Whether `target` is among the modules, or among the imports of one that passes the key on. */
function reaches(modules: Iterable<Module>, target: Module, key: Key): boolean {
  const open = new Set(modules);
  for (const { imports, exports } of open)
    if (exports?.includes(key) ?? true) for (const each of imports) open.add(each);
  return open.has(target);
}

export function trespass(edge: Edge): Finding | [] {
  const { from, to, dep } = edge;
  const [own, other] = [from.registrar.within, to?.registrar.within?.module];
  if (!other?.exports || other === own?.module || own?.seesAll) return [];
  const [bean, module] = [labelOf(to!), `module ${show(other.name)}`];
  const found = (what: string, fix: string): Finding => ({
    error: new BeanNotFoundError(what, fix, [nameOf(from.key), nameOf(dep.key)]),
    edges: [edge],
  });
  if (!other.exports.includes(dep.key))
    return found(
      `${bean} is private to ${module}.`,
      `Add ${nameOf(dep.key)} to its exports, or depend on a key that it exports.`,
    );
  // A list gathers plug-ins from modules that its own does not know of.
  if (!own || dep.all || reaches(own.uses, other, dep.key)) return [];
  return found(
    `${bean} comes from ${module}, which module ${show(own.module.name)} does not import.`,
    'Add it to the imports.',
  );
}
