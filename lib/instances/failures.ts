// The wording of what can go wrong in a look-up. Validation reports the same errors.
import { contextEnded, type ContextState } from '../contexts/context-state.js';
import {
  AmbiguousBeanError,
  BeanCreationError,
  BeanNotFoundError,
  BeanNotReadyError,
  CircularDependencyError,
  ContextNotActiveError,
  DuplicateBeanError,
  ScopeMismatchError,
} from '../core/bean-errors.js';
import { unique } from '../core/collections.js';
import { BeanbusError, containerClosed, InvalidArgumentError, LimitExceededError } from '../core/errors.js';
import { label, nameOf, show, type Key } from '../core/keys.js';
import { didYouMean } from '../core/suggest.js';
import { labelOf, type Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { ownerFor, type InstanceRecord } from './record.js';
import { currentRecord, pathFor, pathTo } from './running.js';

export const MAX_DEPTH = 250;

const names = new WeakMap<ContainerState, readonly [version: number, names: Set<string>]>();

/** Kept, so that reporting many missing beans stays linear. */
function namesIn(container: ContainerState): Set<string> {
  if (names.get(container)?.[0] !== container.version)
    names.set(container, [container.version, new Set(container.beans().map(({ key }) => key.name))]);
  return names.get(container)![1];
}

function adviceOnMissing(container: ContainerState, key: Key, qualifier: unknown): string {
  const name = nameOf(key);
  const qualifiers = unique(container.findAll(key).map((bean) => bean.qualifier));
  if (qualifiers.length > 0) {
    const shown = qualifiers.slice(0, 10).map((each) => (each === undefined ? 'no qualifier' : show(each)));
    if (qualifiers.length > 10) shown.push('...');
    return `${name} is registered with: ${shown.join(', ')}.${didYouMean(qualifier, qualifiers)}`;
  }
  if (namesIn(container).has(name)) {
    return `Another key is also named ${name}. Keys compare by identity: define it once, and import that one.`;
  }
  return `Register ${name}, or await the load of its module, before it is needed. Or ask with optional() or getOptional().`;
}

function ambiguous(key: Key, qualifier: unknown, matches: readonly Bean[], path: readonly string[]): BeanbusError {
  const lines = matches.slice(0, 10).map((bean) => {
    const { form, source } = bean.registration;
    const { module } = bean.registrar;
    const details = [
      form === 'class' && source !== bean.key && show(source),
      bean.scope,
      bean.options.primary && 'primary',
      module && `module ${show(module)}`,
    ];
    return `\n  ${labelOf(bean)} (${details.filter(Boolean).join(', ')})`;
  });
  return new AmbiguousBeanError(
    `${matches.length} beans match ${label(key, qualifier)}:${lines.join('')}${matches.length > 10 ? '\n  ...' : ''}`,
    `Mark just one with primary: true, give them qualifiers, or ask for all(${nameOf(key)}).`,
    path,
  );
}

/** Why a look-up for one bean has found none, or several. */
export function notFound(container: ContainerState, key: Key, qualifier: unknown, path = pathFor(key)): BeanbusError {
  if (container.closing) return containerClosed(container.name, path);
  container.onFirstUse?.();
  const matches = container.matches(key, qualifier);
  if (matches.length > 1) return ambiguous(key, qualifier, matches, path);
  return new BeanNotFoundError(
    `No bean for ${label(key, qualifier)}.`,
    adviceOnMissing(container, key, qualifier),
    path,
  );
}

export function notProvided(record: InstanceRecord): BeanNotFoundError {
  const { bean } = record;
  return new BeanNotFoundError(
    `${labelOf(bean)} has not been provided in this ${bean.scope} context.`,
    `Call context.provide(${nameOf(bean.key)}, value) first.`,
    pathTo(record),
  );
}

export function alreadyProvided(bean: Bean): DuplicateBeanError {
  return new DuplicateBeanError(
    `${labelOf(bean)} has already been provided in this ${bean.scope} context.`,
    'Provide it once, or dispose it first.',
    [nameOf(bean.key)],
  );
}

export function duplicate(key: Key, holder: Bean, replacing: boolean): DuplicateBeanError {
  const { module } = holder.registrar;
  // Validation registers into a container of its own, which no earlier run has touched.
  const reload =
    module === undefined
      ? "pass onConflict: 'replace' in development, or reset() the container when the old code is disposed"
      : 'load its module with { replace: true }';
  const more = holder.container.root.dryRun
    ? ''
    : ` For a list, give each multi: true.\n  If a hot reload ran this code again, ${reload}.`;
  return new DuplicateBeanError(
    `${label(key, holder.qualifier)} is already registered${module === undefined ? '' : ` by module ${show(module)}`}.`,
    replacing
      ? 'It has destroyable: false, so it cannot be replaced. Hide it with a layer or a child container.'
      : `Give one a qualifier, or pass onConflict: 'replace' or 'keep'.${more}`,
    [nameOf(key)],
  );
}

export function circular(path: readonly string[]): CircularDependencyError {
  return new CircularDependencyError(
    `${path.at(-1)} depends on itself.`,
    'Break the cycle, or inject one of its beans late, with proxy() or instance().',
    path,
  );
}

export function tooDeep(path: readonly string[]): LimitExceededError {
  return new LimitExceededError(
    `${path.at(-1)} is more than ${MAX_DEPTH} beans deep.`,
    'Look for a factory that recurses without end, or cut the chain with instance().',
    path,
  );
}

export function mismatch(owner: Bean, bean: Bean, path: readonly string[]): ScopeMismatchError {
  const name = nameOf(bean.key);
  return new ScopeMismatchError(
    `${labelOf(owner)} (${owner.scope}) outlives ${labelOf(bean)} (${bean.scope}), so it cannot hold it.`,
    `Inject proxy(${name}) or instance(${name}), or give ${nameOf(owner.key)} the ${bean.scope} scope.`,
    path,
  );
}

export function unproxiable(bean: Bean, path: readonly string[]): InvalidArgumentError {
  return new InvalidArgumentError(
    `${labelOf(bean)} is a dependent, which has no current instance for a proxy to find.`,
    `Inject instance(${nameOf(bean.key)}) instead.`,
    path,
  );
}

/** Whether `owner` is known to outlive the contexts of `scope`, whatever contexts are open. */
export function outlives(owner: Bean, scope: string): boolean {
  return owner.lifetime === 'shared' || (owner.scope === 'session' && scope === 'request');
}

/** Why `context` has no place for a scoped bean. */
export function homeless(bean: Bean, context: ContextState | undefined): BeanbusError {
  const path = pathFor(bean.key);
  const owner = ownerFor(currentRecord(), context);
  if (owner && (outlives(owner, bean.scope) || context!.encloses(bean.scope))) return mismatch(owner, bean, path);
  return new ContextNotActiveError(
    `${labelOf(bean)} needs a ${bean.scope} context, and none is active.`,
    context && bean.scope === 'session'
      ? `This ${context.scope} is not inside one: open it on what openContext('${bean.scope}') gives. Over HTTP, a request has a session only if sessionId names one.`
      : `Look it up on what openContext('${bean.scope}') gives, or inside that context's run(). A shared bean is made in none.`,
    path,
  );
}

/** Why no instance of `bean` may be made now. */
export function refused(bean: Bean, home: ContextState | undefined, path = pathFor(bean.key)): BeanbusError {
  if (bean.container.closing) return containerClosed(bean.container.name, path);
  if (home?.paused) return contextEnded(home, path);
  if (bean.container.root.dryRun) {
    return new InvalidArgumentError(
      `${labelOf(bean)} is looked up while modules register, and validation makes no bean.`,
      'Look it up in a factory or a handler instead.',
      path,
    );
  }
  return new ContextNotActiveError(
    `${labelOf(bean)} cannot be made while its ${bean.scope} scope is ending.`,
    'Await the ending first. A hook that needs the bean should take it as a dep.',
    path,
  );
}

/** What the waiters of a record are told when it is ended before it is ready. */
export function interrupted(record: InstanceRecord): BeanbusError {
  const { bean, context } = record;
  const path = [nameOf(bean.key)];
  if (bean.container.closing || context?.paused) return refused(bean, context, path);
  return new BeanNotReadyError(
    `${labelOf(bean)} was ended before it became ready.`,
    'Ask for it again, or await it before ending it.',
    path,
  );
}

/** Wraps what the user's code threw. The library's own errors already say where they come from. */
export function creationFailure(error: unknown, bean: Bean, path: readonly string[]): BeanbusError {
  if (error instanceof BeanbusError) return error;
  return new BeanCreationError(
    `${labelOf(bean)} could not be made: ${error instanceof Error ? error.message : show(error)}`,
    "The error's cause is what was thrown. Nothing is cached, so the next look-up tries again.",
    path,
    { cause: error },
  );
}

/** Runs the user's code for a bean outside its construction, and words a failure as if it were part of that. */
export function onBehalfOf<T>(bean: Bean, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw creationFailure(error, bean, pathFor(bean.key));
  }
}
