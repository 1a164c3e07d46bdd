// Makes an instance of an annotated class: its injected fields, and the way to its annotated methods.
import { acrossCopies } from '../core/copies.js';
import { packDeps } from '../core/dependencies.js';
import { combine, InvalidArgumentError } from '../core/errors.js';
import { after, isThenable, onFailure } from '../core/promises.js';
import { CALL, type Call } from '../core/translator.js';
import { membersOf, type Member } from './members.js';

type Method = (...args: unknown[]) => unknown;

interface Making {
  readonly type: Function;
  readonly fields: readonly Member[];
  readonly values: readonly unknown[];
  readonly prepare: (instance: object) => void;
}

/** A field's initialiser may belong to another copy of beanbus than the one that is making the instance. */
const state = /* @__PURE__ */ acrossCopies<{ making?: Making }>('making', {});

/** Leads from a proxy to the instance, which alone has the `#private` methods. It is boxed, or a stand-in would hide it. */
const SELF = Symbol('self');
const lifecycleMethods = new WeakSet<object>();

/** A field's dep while the container is making the instance, and otherwise its own initial value. */
export function fieldValue(instance: unknown, field: Member, initial: unknown): unknown {
  const { making } = state;
  const position = making ? making.fields.indexOf(field) : -1;
  return position >= 0 && instance instanceof making!.type ? making!.values[position] : initial;
}

/** Runs ahead of the constructor's body, which may freeze the instance. */
export function prepareEarly(this: unknown): void {
  const { making } = state;
  if (making && this instanceof making.type) making.prepare(this as object);
}

export function callMember(member: Member, instance: unknown, args: unknown[]): unknown {
  const { name, access, isStatic } = member;
  const target = (access && !isStatic ? (Reflect.get(instance as object, SELF)?.[0] ?? instance) : instance) as object;
  if (access ? (access.has?.(target) ?? true) : name! in target) {
    const method = (access ? access.get(target) : Reflect.get(target, name!)) as Method;
    // A stand-in has no property for a #private method, so it is asked to take the call through its interceptors.
    const call = target !== instance && (Reflect.get(instance as object, CALL) as Call | undefined);
    return call ? call(name!, (...given) => method.apply(target, given), args) : method.apply(target, args);
  }
  throw new InvalidArgumentError(
    `A decorator or interceptor has wrapped the bean in something that lacks its annotated method ${String(name)}.`,
    'Give the wrapper that method, or make it a Proxy.',
  );
}

/** Runs the steps in turn, synchronously until one gives a promise. With `errors`, a failure stops none of them. */
function inTurn(steps: (() => unknown)[], errors?: unknown[]): unknown {
  const recover = (error: unknown): void => {
    if (!errors) throw error;
    errors.push(error);
  };
  for (let step; (step = steps.shift());) {
    try {
      const result = step();
      if (isThenable(result)) return after(onFailure(result, recover), () => inTurn(steps, errors));
    } catch (error) {
      recover(error);
    }
  }
  if (errors?.length) throw combine(errors, 'in @PreDestroy methods');
  return undefined;
}

/** Gives the instance a lifecycle method that runs the annotated ones, and then any that it has of that name. */
function install(instance: object, name: 'onPostConstruct' | 'onPreDestroy', members: Member[]): void {
  const own: unknown = Reflect.get(instance, name);
  if (lifecycleMethods.has(own as object)) return;
  const value = (): unknown => {
    const steps = members.map((member) => () => {
      return member.name === name ? (own as Method).call(instance) : callMember(member, instance, []);
    });
    if (typeof own === 'function' && !members.some((member) => member.name === name)) {
      steps.push(() => own.call(instance));
    }
    return inTurn(steps, name === 'onPreDestroy' ? [] : undefined);
  };
  lifecycleMethods.add(value);
  const installed = Reflect.defineProperty(instance, name, { value, configurable: true, writable: true });
  if (!installed && members[0]!.legacy) throw frozen(instance, members[0]!);
}

function frozen(instance: object, { annotation, name }: Member): InvalidArgumentError {
  return new InvalidArgumentError(
    `${instance.constructor.name} is frozen, and under experimentalDecorators @${annotation} on ${String(name)} applies only after the constructor.`,
    'Freeze the instance in a @PostConstruct method instead.',
  );
}

function setField(instance: object, field: Member, value: unknown): void {
  try {
    (instance as Record<PropertyKey, unknown>)[field.name!] = value;
  } catch (error) {
    throw Object.isExtensible(instance) ? error : frozen(instance, field);
  }
}

/**
 * The `useFactory` of an annotated class, whose arguments are the deps of `fields` and then the constructor's.
 */
export function annotatedFactory(
  type: Function,
  fields: readonly Member[],
  names: readonly string[] | undefined,
): Method {
  const starting = membersOf('PostConstruct', type);
  const ending = membersOf('PreDestroy', type).reverse();
  const hasPrivate = [...membersOf('Observes', type), ...membersOf('Produces', type)].some(({ access }) => access);
  const prepare = (instance: object): void => {
    if (starting.length > 0) install(instance, 'onPostConstruct', starting);
    if (ending.length > 0) install(instance, 'onPreDestroy', ending);
    if (hasPrivate) Reflect.defineProperty(instance, SELF, { value: [instance], configurable: true });
  };
  const Type = type as new (...args: unknown[]) => object;
  const construct = (...values: unknown[]): object => {
    const instance =
      values.length === fields.length && !names
        ? new Type()
        : new Type(...packDeps(names, values.slice(fields.length)));
    for (let i = 0; i < fields.length; i++) if (fields[i]!.legacy) setField(instance, fields[i]!, values[i]);
    // Again, since a field may have taken a lifecycle method's name, and the legacy dialect has not done it yet.
    prepare(instance);
    return instance;
  };
  const members = [...fields, ...starting, ...ending];
  if (!hasPrivate && members.length === 0 && !names) return (...values) => new Type(...values);
  // Only standard decorators run during the constructor, and so need to be told what is being made.
  if (!hasPrivate && members.every(({ legacy }) => legacy)) return construct;
  return (...values) => {
    const outer = state.making;
    state.making = { type, fields, values, prepare };
    try {
      return construct(...values);
    } finally {
      state.making = outer;
    }
  };
}
