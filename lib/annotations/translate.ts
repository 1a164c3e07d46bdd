// Turns an annotated class into ordinary registrations and subscriptions.
import type { EventOptions } from '../bus/types.js';
import { check, having, isDeclaredClass } from '../core/checks.js';
import { unique } from '../core/collections.js';
import { depLabel, isForward, named, namesOfDeps, packDeps, readDep, valuesOfDeps } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { isKey, nameOf, type Class, type Key } from '../core/keys.js';
import { lacksScope, type RegisteredBean, type RegisterOne, type Translator } from '../core/translator.js';
import { StrictError } from '../core/warnings.js';
import type { RegistrationOptions } from '../registry/registration.js';
import type { Interceptor, Resolver } from '../registry/types.js';
import { annotatedFactory, callMember } from './instances.js';
import { annotationsOn, membersOf, ownMembersOf, type Member } from './members.js';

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
function interceptorsOf(type: Class, options: RegistrationOptions): unknown[] {
  const members = membersOf('Intercepted', type);
  return [
    ...members.flatMap(({ kind, interceptors }) => (kind === 'class' ? interceptors : [])),
    ...(options.interceptors ?? []),
    ...members.flatMap((member) =>
      member.kind === 'class' ? [] : member.interceptors.map((each) => forMethod(each, type, member)),
    ),
  ];
}

function formOf(type: Class, options: RegistrationOptions): object {
  const fields = membersOf('Inject', type);
  const [deps, names] = [valuesOfDeps(options.deps ?? []), namesOfDeps(options.deps ?? [])];
  // Read here too, so that an error names the field or position that the user wrote.
  for (const field of fields) if (!isForward(field.dep)) readDep(field.dep, () => `The dep of ${roleOf(type, field)}`);
  deps.forEach(
    (dep, position) => isForward(dep) || readDep(dep, () => `${depLabel(names, position)} of ${nameOf(type)}`),
  );
  return {
    ...options,
    useFactory: annotatedFactory(type, fields, names),
    deps: [...fields.map(({ dep }) => dep), ...deps],
    interceptors: interceptorsOf(type, options),
  };
}

function observe(type: Class, scope: string, bean: RegisteredBean, member: Member<'Observes'>): void {
  const {
    ifExists = false,
    filter,
    ...options
  } = member.options as { ifExists?: boolean; filter?: (event: unknown) => boolean };
  if (ifExists && (scope === 'dependent' || member.isStatic)) {
    throw new InvalidArgumentError(
      `${roleOf(type, member)} has ifExists, but there is no kept instance that it could ask about.`,
      'Drop ifExists, or use it on an instance method of a bean that is not a dependent.',
    );
  }
  // A delivery in a new context of the bean's own scope needs none around the firer.
  const opensOwn = (member.options as { context?: string }).context === scope;
  const isOutside = member.method !== 'subscribe' || String(member.options.during).startsWith('after');
  if (scope === 'transaction' && !member.isStatic && !opensOwn && isOutside) {
    throw new InvalidArgumentError(
      `${roleOf(type, member)} runs outside the transaction that its bean lives in.`,
      "Give the bean a longer scope, or use @Observes, at once or during 'beforeCommit'.",
    );
  }
  const withName = (handler: (...args: unknown[]) => unknown): typeof handler =>
    Object.defineProperty(handler, 'name', { value: `${nameOf(type)}.${String(member.name)}` });
  const subscribe = (key: Key, handler: (event: unknown) => unknown, given: EventOptions<unknown>): unknown =>
    member.method === 'subscribe'
      ? bean.events.subscribe(key, handler, given)
      : bean.events.subscribeAsync(key, handler, given);
  if (member.isStatic) {
    subscribe(
      member.key,
      withName((...args) => callMember(member, type, args)),
      { ...options, filter },
    );
    return;
  }
  const handler = (...args: unknown[]): unknown =>
    bean.visit(ifExists, (instance) => callMember(member, instance, args));
  subscribe(member.key, withName(handler), {
    ...options,
    filter: (event) => bean.canVisit(ifExists, opensOwn) && (!filter || filter(event)),
  });
}

function translate(type: Class, scope: string, key: Key, options: RegistrationOptions, registerOne: RegisterOne): void {
  const bean = registerOne(scope, key, formOf(type, options));
  if (!bean) return;
  for (const member of membersOf('Produces', type)) {
    const {
      scope: within = 'dependent',
      deps = [],
      ...own
    } = member.options as RegistrationOptions & { scope?: string };
    bean.produce(within, member.key, {
      onConflict: options.onConflict,
      ...own,
      deps: [...(member.isStatic ? [] : [named(bean.key ?? key, options.qualifier)]), ...valuesOfDeps(deps)],
      useFactory: (...values: unknown[]) =>
        callMember(member, member.isStatic ? type : values.shift(), packDeps(namesOfDeps(deps), values)),
    });
  }
  for (const member of membersOf('Observes', type)) observe(type, scope, bean, member);
}

function scopeOf(type: Class, position: number): Member<'Scope'> {
  const scope = isKey(type) ? ownMembersOf('Scope', type)[0] : undefined;
  if (scope) return scope;
  throw lacksScope(type, position);
}

export const translator: Translator = {
  register(types, registerOne) {
    types.map(scopeOf).forEach(({ scope, options }, i) => translate(types[i]!, scope, types[i]!, options, registerOne));
  },

  // The call's options take the place of the scope annotation's, except that no interceptor is dropped.
  apply(type, scope, key, given, registerOne) {
    const { useClass: _, annotations: __, interceptors = [], ...options } = given as RegistrationOptions;
    const own = (ownMembersOf('Scope', type)[0]?.options as RegistrationOptions | undefined)?.interceptors ?? [];
    const all = [...own.filter((each) => !interceptors.includes(each)), ...interceptors];
    translate(type, scope, key, { ...options, interceptors: all }, registerOne);
  },

  warningFor(type, key) {
    const members = annotationsOn(type);
    if (members.length === 0) return undefined;
    const names = unique(members.map(({ annotation }) => (annotation === 'Scope' ? 'its scope' : `@${annotation}`)));
    return new StrictError(
      'ANNOTATIONS_IGNORED',
      `The annotations of ${nameOf(type)} (${names.join(', ')}) are ignored by the registration of ${nameOf(key)}.`,
      'Pass annotations: true to apply them in the scope of that call, or annotations: false to ignore them. Or use register().',
      [nameOf(key)],
    );
  },
};
