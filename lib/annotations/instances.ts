// Makes an instance of an annotated class: its injected fields, and the way to its annotated methods.
import { combine, InvalidArgumentError } from '../core/errors.js';
import { isThenable } from '../core/promises.js';
import { isStatic, membersOf, type Member } from './members.js';

type Method = (...args: unknown[]) => unknown;

interface Making {
  readonly type: Function;
  readonly fields: Map<Member, unknown>;
  readonly prepare: (instance: object) => void;
}

let making: Making | undefined;

/** Leads from a proxy to the instance, which alone has the `#private` methods. */
const SELF = Symbol('self');
const lifecycleMethods = new WeakSet<object>();

/** A field's dep while the container is making the instance, and otherwise its own initial value. */
export function fieldValue(instance: unknown, field: Member, initial: unknown): unknown {
  return making?.fields.has(field) && instance instanceof making.type ? making.fields.get(field) : initial;
}

/** Runs ahead of the constructor's body, which may freeze the instance. */
export function prepareEarly(this: unknown): void {
  if (making && this instanceof making.type) making.prepare(this as object);
}

export function callMember(member: Member, instance: unknown, args: unknown[]): unknown {
  const context = member.context as ClassMethodDecoratorContext<unknown, Method>;
  const target: unknown =
    context.private && !isStatic(member) ? (Reflect.get(instance as object, SELF) ?? instance) : instance;
  if (context.access.has(target)) return context.access.get(target).apply(target, args);
  throw new InvalidArgumentError(
    `A decorator or interceptor has wrapped the bean in something that lacks its annotated method ${String(context.name)}.`,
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
      if (isThenable(result))
        return Promise.resolve(result)
          .catch(recover)
          .then(() => inTurn(steps, errors));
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
  if (members.length === 0 || lifecycleMethods.has(own as object)) return;
  const value = (): unknown => {
    const steps = members.map((member) => () => {
      return member.context.name === name ? (own as Method).call(instance) : callMember(member, instance, []);
    });
    if (typeof own === 'function' && !members.some(({ context }) => context.name === name)) {
      steps.push(() => own.call(instance));
    }
    return inTurn(steps, name === 'onPreDestroy' ? [] : undefined);
  };
  lifecycleMethods.add(value);
  Reflect.defineProperty(instance, name, { value, configurable: true, writable: true });
}

/** The `useFactory` of an annotated class, whose arguments are the deps of `fields` and then the constructor's. */
export function factoryFor(type: Function, metadata: object, fields: readonly Member[]): Method {
  const starting = membersOf('PostConstruct', metadata);
  const ending = membersOf('PreDestroy', metadata).reverse();
  const called = [...membersOf('Observes', metadata), ...membersOf('Produces', metadata)];
  const hasPrivate = called.some(({ context }) => context.kind === 'method' && context.private);
  const prepare = (instance: object): void => {
    install(instance, 'onPostConstruct', starting);
    install(instance, 'onPreDestroy', ending);
    if (hasPrivate) Reflect.defineProperty(instance, SELF, { value: instance, configurable: true });
  };
  return (...values) => {
    const outer = making;
    making = { type, fields: new Map(fields.map((field, i) => [field, values[i]])), prepare };
    try {
      const instance = Reflect.construct(type, values.slice(fields.length)) as object;
      // Again, since a field may have taken a lifecycle method's name.
      prepare(instance);
      return instance;
    } finally {
      making = outer;
    }
  };
}
