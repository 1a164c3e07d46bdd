// Turns an annotated class into ordinary registrations and subscriptions.
import type { Bean } from '../beans/model.js';
import type { Interceptor, Resolver } from '../beans/types.js';
import { isVisitable, visit } from '../beans/visit.js';
import { EventsView } from '../bus/events.js';
import { Batch } from './batch.js';
import { readRegistration, type Options, type Registration } from './definition.js';
import type { Registrar } from './registrar.js';
import { check, having, isDeclaredClass } from '../core/checks.js';
import { isForward, named, readDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, nameOf, type Class, type Key } from '../core/keys.js';
import { Lifetime } from '../core/lifetime.js';
import { StrictError } from '../core/warnings.js';
import { callMember, factoryFor } from '../annotations/instances.js';
import { annotationsOn, membersOf, ownMembersOf, type Member } from '../annotations/members.js';

function roleOf(type: Class, { name, annotation }: Member): string {
  return `@${annotation} on ${nameOf(type)}.${String(name)}`;
}

function forMethod(source: unknown, type: Class, member: Member): unknown {
  if (typeof source === 'function' && !isDeclaredClass(source)) {
    return (resolver: Resolver) => forMethod(source(resolver), type, member);
  }
  check(source, having('aroundInvoke'), `An interceptor of ${roleOf(type, member)}`);
  const interceptor: Interceptor = {
    aroundInvoke: (call, bean) =>
      call.method === member.name ? (source as Interceptor).aroundInvoke!(call, bean) : call.proceed(),
  };
  return interceptor;
}

/** Those of the class, then those of its options, then those of single methods. */
function interceptorsOf(type: Class, options: Options): unknown[] {
  const members = membersOf('Intercepted', type);
  return [
    ...members.flatMap(({ kind, interceptors }) => (kind === 'class' ? interceptors : [])),
    ...(options.interceptors ?? []),
    ...members.flatMap((member) =>
      member.kind === 'class' ? [] : member.interceptors.map((each) => forMethod(each, type, member)),
    ),
  ];
}

function recipeOf(type: Class, options: Options): object {
  const fields = membersOf('Inject', type);
  const deps = options.deps ?? [];
  // Read here too, so that an error names the field or position that the user wrote.
  for (const field of fields) if (!isForward(field.dep)) readDep(field.dep, () => `The dep of ${roleOf(type, field)}`);
  deps.forEach((dep, position) => isForward(dep) || readDep(dep, () => `deps[${position}] of ${nameOf(type)}`));
  return {
    ...options,
    useFactory: factoryFor(type, fields),
    deps: [...fields.map(({ dep }) => dep), ...deps],
    interceptors: interceptorsOf(type, options),
  };
}

function produce(type: Class, host: Bean, member: Member<'Produces'>, register: Register): Bean | undefined {
  const { scope = 'dependent', deps = [], ...options } = member.options as Options & { scope?: string };
  return register(scope, member.key, {
    ...options,
    deps: member.isStatic ? deps : [named(host.key, host.qualifier), ...deps],
    useFactory: (...values: unknown[]) => callMember(member, member.isStatic ? type : values.shift(), values),
  });
}

function observe(type: Class, bean: Bean, member: Member<'Observes'>, events: EventsView): void {
  const {
    ifExists = false,
    filter,
    ...options
  } = member.options as { ifExists?: boolean; filter?: (event: unknown) => boolean };
  if (ifExists && (bean.keeping === 'dependent' || member.isStatic)) {
    throw new InvalidArgumentError(
      `${roleOf(type, member)} has ifExists, but there is no kept instance that it could ask about.`,
      'Drop ifExists, or use it on an instance method of a bean that is not a dependent.',
    );
  }
  if (member.isStatic) {
    events[member.method](member.key, (event) => callMember(member, type, [event]), { ...options, filter });
    return;
  }
  const { ambient } = bean.site.family;
  const handler = (event: unknown): unknown =>
    visit(bean, ambient.current(), ifExists, (instance) => callMember(member, instance, [event]));
  events[member.method](member.key, handler, {
    ...options,
    filter: (event) => isVisitable(bean, ambient.current(), ifExists) && (!filter || filter(event)),
  });
}

type Register = (scope: string, key: Key, recipe: object) => Bean | undefined;

function translate(
  key: Key,
  type: Class,
  { scope, options }: Pick<Registration, 'scope' | 'options'>,
  registrar: Registrar,
  batch: Batch,
): void {
  const register: Register = (...args) => registrar.register(readRegistration(...args, undefined), batch);
  const bean = register(scope, key, recipeOf(type, options));
  if (!bean) return;
  const alike: Register = (within, product, recipe) =>
    register(within, product, { onConflict: options.onConflict, ...recipe });
  bean.products = membersOf('Produces', type).flatMap((member) => produce(type, bean, member, alike) ?? []);
  const { port, registry } = registrar;
  const lifetimes = [(bean.lifetime = new Lifetime()), ...port.lifetimes];
  const events = new EventsView(registry.family.events, { ...port, lifetimes });
  for (const member of membersOf('Observes', type)) observe(type, bean, member, events);
}

function scopeOf(type: Class, position: number): Member<'Scope'> {
  checkKey(type, `Class ${position + 1} of register`);
  const [scope] = ownMembersOf('Scope', type);
  if (scope) return scope;
  throw new InvalidArgumentError(
    `${nameOf(type)} has no scope annotation of its own.`,
    'Add one, such as @Singleton() or @Dependent, or use a method such as registerSingleton.',
  );
}

function together(registrar: Registrar, register: (batch: Batch) => void): void {
  if (registrar.batch) register(registrar.batch);
  else Batch.run(registrar.registry, register);
}

export function registerAnnotated(registrar: Registrar, types: readonly Class[]): void {
  const scopes = types.map(scopeOf);
  together(registrar, (batch) => types.forEach((type, i) => translate(type, type, scopes[i]!, registrar, batch)));
}

/** The call's options take the place of the scope annotation's, except that no interceptor is dropped. */
function applyAnnotations(registrar: Registrar, { key, scope, source, options: given }: Registration): void {
  const type = source as Class;
  const { useClass: _, annotations: __, ...options } = given;
  const annotated = (ownMembersOf('Scope', type)[0]?.options as Options | undefined)?.interceptors ?? [];
  options.interceptors = [
    ...annotated.filter((each) => !given.interceptors?.includes(each)),
    ...(given.interceptors ?? []),
  ];
  together(registrar, (batch) => translate(key, type, { scope, options }, registrar, batch));
}

function ignored({ key, source }: Registration, members: readonly Member[]): StrictError {
  const names = new Set(members.map(({ annotation }) => (annotation === 'Scope' ? 'its scope' : `@${annotation}`)));
  return new StrictError(
    'ANNOTATIONS_IGNORED',
    `The annotations of ${nameOf(source as Class)} (${[...names].join(', ')}) are ignored by the registration of ${nameOf(key)}.`,
    'Pass annotations: true to apply them in the scope of that call, or annotations: false to ignore them. Or use register().',
    [nameOf(key)],
  );
}

/** Registers what a `register…` method was given, which may be a class with annotations. */
export function registerByCall(registrar: Registrar, registration: Registration): void {
  const { recipe, source, options } = registration;
  if (options.annotations) return applyAnnotations(registrar, registration);
  const members = recipe === 'class' && options.annotations === undefined ? annotationsOn(source as Class) : [];
  registrar.register(members.length > 0 ? { ...registration, warning: ignored(registration, members) } : registration);
}
