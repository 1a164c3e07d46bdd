// A bean's declared deps: reading them, and finding the beans that meet them.
import { NONE } from '../core/collections.js';
import { depLabel, isForward, readDep, type ParsedDep } from '../core/dependencies.js';
import { InvalidArgumentError } from '../core/errors.js';
import { nameOf } from '../core/keys.js';
import { labelOf, type Bean, type BeanFactory } from './bean.js';
import { InjectionPoint } from './types.js';
import { see, usageOf } from './usage.js';

export type Links = readonly (Bean | undefined)[];

type List = 'deps' | 'dependsOn';

function parse(bean: Bean, dep: unknown, list: List, position: number): ParsedDep {
  const role = (): string =>
    `${list === 'deps' ? depLabel(bean.registration.depNames, position) : `${list}[${position}]`} of ${labelOf(bean)}`;
  const parsed = readDep(dep, role);
  if (parsed.via && list === 'dependsOn') {
    throw new InvalidArgumentError(
      `${role()} is ${parsed.via === 'builtIn' ? 'built in' : 'resolved late'}, so it cannot be waited for.`,
      'Name the bean itself.',
    );
  }
  if (parsed.key === InjectionPoint) checkInjectionPoint(bean);
  return parsed;
}

export function checkInjectionPoint(bean: Bean): void {
  if (bean.lifetime === 'dependent') return;
  throw new InvalidArgumentError(
    `${labelOf(bean)} (${bean.scope}) is shared by its consumers, so it has no InjectionPoint.`,
    'Register it as a dependent, which is made for one consumer.',
    [nameOf(bean.key)],
  );
}

/** Checks the deps that can be read at registration. */
export function checkDeps(bean: Bean): void {
  const parseEarly = (deps: readonly unknown[], list: List): (ParsedDep | undefined)[] =>
    deps.map((dep, position) => (isForward(dep) ? undefined : parse(bean, dep, list, position)));
  const deps = parseEarly(bean.registration.deps, 'deps');
  if (!deps.includes(undefined)) usageOf(bean).deps = deps as ParsedDep[];
  parseEarly(bean.options.dependsOn ?? NONE, 'dependsOn');
}

export function depsOf(bean: Bean): readonly ParsedDep[] {
  const { deps } = bean.registration;
  return deps.length === 0 ? NONE : (usageOf(bean).deps ??= deps.map((dep, i) => parse(bean, dep, 'deps', i)));
}

export function prerequisitesOf(bean: Bean): readonly ParsedDep[] {
  return bean.options.dependsOn?.map((dep, position) => parse(bean, dep, 'dependsOn', position)) ?? NONE;
}

/** Finds the beans that meet the bean's deps, and gives them to its factory until the registrations change. */
export function link(bean: Bean, factory: BeanFactory): Links {
  const { container } = bean;
  const deps = depsOf(bean);
  if (deps.length === 0) return (factory.links = NONE);
  const usage = usageOf(bean);
  const links = deps.map((dep) => (dep.all || dep.via ? undefined : container.find(dep.key, dep.qualifier)));
  // Instances built on the former links may still be alive.
  usage.links.forEach((former, i) => former && former !== links[i] && see(bean, former));
  container.linked.add(bean);
  return (factory.links = usage.links = links);
}
