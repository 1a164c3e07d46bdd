// The classes that hold the instances of the injector and of each kind of context.
import { exportOf } from '../imports.js';
import type { BeanModel } from '../model.js';
import { quote } from '../names.js';
import type { Output } from './naming.js';
import { isDependent, isScoped } from './plan.js';
import { block } from './text.js';

/** The beans that a scope keeps. With no name, those of the injector itself. */
export function keptIn({ plan }: Output, scope?: string): BeanModel[] {
  return plan.beans.filter((bean) =>
    scope === undefined ? !isScoped(bean) && !isDependent(bean) : bean.scope === scope,
  );
}

export function providedIn(out: Output, scope?: string): BeanModel[] {
  return keptIn(out, scope).filter(({ form }) => form === 'provided');
}

function fieldsOf(out: Output, scope?: string): string[] {
  return keptIn(out, scope).map((bean) => {
    const type = out.resultOf(bean);
    return `${out.fieldOf(bean)}: ${type} | undefined;`;
  });
}

/** A class whose constructor keeps its parameters. */
function scopeClass(name: string, fields: string[], kept: Record<string, string>, hasParent: boolean): string {
  const entries = Object.entries(kept);
  const declared = entries.map(([field, type]) => `readonly ${field}: ${type};`);
  const parameters = [...(hasParent ? ['parent: Scope'] : []), ...entries.map((entry) => entry.join(': '))];
  const body = [`super(${hasParent ? 'parent' : ''});`, ...entries.map(([field]) => `this.${field} = ${field};`)];
  const constructor = entries.length > 0 ? ['', block(`constructor(${parameters.join(', ')})`, body)] : [];
  return block(`class ${name} extends Scope`, [...declared, ...fields, ...constructor]);
}

function appScope(out: Output): string {
  const { uses, imports } = out;
  const fields = fieldsOf(out);
  if (uses.functions || uses.provided) {
    fields.unshift(
      '/** The instance that answers for the hooks of each value. */',
      'readonly holders = new WeakMap<object, Instance<unknown>>();',
    );
  }
  if (uses.home) fields.unshift('/** It is unset while `atHome` is at work. */', 'home = captureAsyncContext();');
  if (uses.bus) {
    const createBus = imports.value(exportOf('beanbus/bus', 'createBus'));
    fields.unshift(`readonly bus = ${createBus}({ onError: (error) => report(this, error) });`);
  }
  const kept = {
    ...(providedIn(out).length > 0 && { values: 'InjectorValues' }),
    ...(uses.steps && { options: 'InjectorOptions' }),
  };
  return scopeClass('AppScope', fields, kept, false);
}

function finder(out: Output, scope: string): string {
  const { state, finder: name } = out.scope(scope);
  const message = ` needs a ${scope} context, and none is active. Open this context on one.`;
  return block(`function ${name}(scope: Scope | undefined, bean: string): ${state}`, [
    `for (; scope; scope = scope.parent) if (scope instanceof ${state}) return scope;`,
    `throw fault('CONTEXT_NOT_ACTIVE', bean + ${quote(message)});`,
  ]);
}

/** Call it when the rest has been written, which decides the finders that are needed. */
export function writeScopes(out: Output): string[] {
  return [
    appScope(out),
    ...out.plan.scopes.flatMap((scope) => {
      const { state, values } = out.scope(scope);
      const kept: Record<string, string> = providedIn(out, scope).length > 0 ? { values } : {};
      return [
        scopeClass(state, fieldsOf(out, scope), kept, true),
        ...(out.found.has(scope) ? [finder(out, scope)] : []),
      ];
    }),
  ];
}
