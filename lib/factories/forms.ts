// Calls a bean's class or factory with its deps. This is the one place that knows the forms of a registration.
import type { ContextState } from '../contexts/context-state.js';
import { packDeps } from '../core/dependencies.js';
import { notProvided } from '../instances/failures.js';
import type { InstanceRecord } from '../instances/record.js';
import type { Bean } from '../registry/bean.js';
import { depsOf, link, type Links } from '../registry/deps.js';
import type { Registration } from '../registry/registration.js';
import { injectDep } from '../resolution/inject.js';
import { resolve } from '../resolution/resolve.js';
import { InstanceResolver } from '../resolution/resolver.js';
import type { BaseFactory } from './factory.js';

type Constructor = new (...args: unknown[]) => unknown;
type Callable = (...args: unknown[]) => unknown;

/** The class or factory, as one that takes its deps one by one. */
export function positional({ form, source, depNames }: Registration): unknown {
  if (depNames === undefined) return source;
  // It is called with `new` for a class, and then gives the object that it returns.
  return function (...values: unknown[]): unknown {
    const args = packDeps(depNames, values);
    return form === 'class' ? new (source as Constructor)(...args) : (source as Callable)(...args);
  };
}

/** Makes the instance from the values of its deps, which the look-up's `args` follow. */
export function createFrom(record: InstanceRecord, values: unknown[]): unknown {
  const { form, source, depNames } = record.bean.registration;
  const { args } = record;
  if (form === 'value') return source;
  if (form === 'provided') throw notProvided(record);
  if (form === 'resolver') {
    const resolver = new InstanceResolver(record);
    return args === undefined ? (source as Callable)(resolver) : (source as Callable)(resolver, ...args);
  }
  const all = packDeps(depNames, args === undefined ? values : [...values, ...args]);
  return form === 'class' ? new (source as Constructor)(...all) : (source as Callable)(...all);
}

/** Resolves the deps now, and makes the instance. */
export function create(record: InstanceRecord, factory: BaseFactory): unknown {
  const { bean, context, args } = record;
  const { form } = bean.registration;
  if (args === undefined && (form === 'class' || form === 'factory')) return createWithoutArgs(factory, context);
  return createFrom(record, form === 'resolver' ? [] : depValues(factory, context));
}

/** The same for a class or a `useFactory`, which need no record. Short lists are passed without building an array. */
export function createWithoutArgs(factory: BaseFactory, context: ContextState | undefined): unknown {
  const { bean, source, isClass } = factory;
  const links = factory.links ?? link(bean, factory);
  const count = links.length;
  if (count === 0) return isClass ? new (source as Constructor)() : (source as Callable)();
  if (count > 4)
    return isClass
      ? new (source as Constructor)(...depValues(factory, context))
      : (source as Callable)(...depValues(factory, context));
  const a = depValue(bean, links, 0, context);
  if (count === 1) return isClass ? new (source as Constructor)(a) : (source as Callable)(a);
  const b = depValue(bean, links, 1, context);
  if (count === 2) return isClass ? new (source as Constructor)(a, b) : (source as Callable)(a, b);
  const c = depValue(bean, links, 2, context);
  if (count === 3) return isClass ? new (source as Constructor)(a, b, c) : (source as Callable)(a, b, c);
  const d = depValue(bean, links, 3, context);
  return isClass ? new (source as Constructor)(a, b, c, d) : (source as Callable)(a, b, c, d);
}

function depValues(factory: BaseFactory, context: ContextState | undefined): unknown[] {
  const links = factory.links ?? link(factory.bean, factory);
  return links.map((_, position) => depValue(factory.bean, links, position, context));
}

function depValue(bean: Bean, links: Links, position: number, context: ContextState | undefined): unknown {
  const target = links[position];
  return target === undefined ? injectDep(bean.container, depsOf(bean)[position]!, context) : resolve(target, context);
}
