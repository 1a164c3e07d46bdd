// What needs a container, and so cannot be in a static injector.
import type { BeanModel, Parameter, Problem, SourceLocation } from '../model.js';
import { allDeps, canNest, capturedBy, isDependent, isScoped, targetsOf, type Plan } from './plan.js';

const DEFAULT_MODE = 'generate without --static';

function problem(location: SourceLocation, what: string, fix: string): Problem {
  return { location, message: `${what}\n  ${fix}, or ${DEFAULT_MODE}.` };
}

export function nameOf({ keys }: BeanModel): string {
  return keys[0].name;
}

/** The way from a bean, through dependents, to one of the scope. */
function pathToScope(start: BeanModel, scope: string): BeanModel[] {
  const paths = new Map([[start, [start]]]);
  for (const [bean, path] of paths) {
    if (bean.scope === scope) return path;
    for (const dep of isDependent(bean) ? allDeps(bean) : []) if (!paths.has(dep)) paths.set(dep, [...path, dep]);
  }
  return [start];
}

function canReach(holder: BeanModel, scope: string): boolean {
  if (scope === holder.scope) return true;
  if (!isScoped(holder) || !canNest(holder.scope, scope)) return false;
  // A scope of which it holds a bean must enclose its own.
  return scope === 'session' || capturedBy(holder).some((bean) => bean.scope === scope);
}

function shorterScopes(holder: BeanModel, parameter: Parameter, plan: Plan): Problem[] {
  return targetsOf(parameter).flatMap((dep) => {
    const scope = plan.needsOf(dep).find((each) => !canReach(holder, each));
    if (scope === undefined) return [];
    const path = [holder, ...pathToScope(dep, scope)].map(nameOf);
    return problem(
      parameter.location,
      `${path[0]} (${holder.scope}) reaches ${path.at(-1)} (${scope}) through a provider or a factory, which needs a current context.` +
        `\n  Needed by: ${path.join(' -> ')}`,
      `Give ${path[0]} the ${scope} scope, or pass ${path.at(-1)} to its method`,
    );
  });
}

function observerProblems(bean: BeanModel, plan: Plan): Problem[] {
  const [scope] = plan.needsOf(bean);
  return bean.observers.flatMap(({ method, event, location }) => {
    const observer = `${nameOf(bean)}.${method}`;
    if (scope !== undefined) {
      return problem(
        location,
        `${observer} observes for a bean that needs a ${scope} context, and a static injector has no current one.`,
        'Move the observer to a singleton or an application bean',
      );
    }
    if (event.from !== 'beanbus') return [];
    return problem(
      location,
      `${observer} observes ${event.name}, which only a container fires.`,
      'Use onPostConstruct or onPreDestroy of a singleton',
    );
  });
}

function problemsOf(bean: BeanModel, plan: Plan): Problem[] {
  const name = nameOf(bean);
  if (bean.form === 'decorated') {
    return [
      problem(bean.location, `${name} has run-time decorators, which only a container reads.`, 'Write them as tags'),
    ];
  }
  const factories = bean.interceptors.filter(({ isFactory }) => isFactory);
  return [
    ...factories.map(({ source }) =>
      problem(
        bean.location,
        `The interceptor ${source.name} of ${name} takes a resolver, which only a container has.`,
        'Export it as an object',
      ),
    ),
    ...(isDependent(bean) ? [] : bean.parameters.flatMap((parameter) => shorterScopes(bean, parameter, plan))),
    ...observerProblems(bean, plan),
  ];
}

export function refusalsOf(plan: Plan): Problem[] {
  return plan.beans.flatMap((bean) => problemsOf(bean, plan));
}
