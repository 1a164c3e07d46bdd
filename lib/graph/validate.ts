import { around, isContainer, stateOf, type Container } from '../container/container.js';
import { services } from '../container/services.js';
import { aBoolean, checkOptions } from '../core/checks.js';
import { unique } from '../core/collections.js';
import { InvalidArgumentError, type BeanbusError } from '../core/errors.js';
import { show } from '../core/keys.js';
import { infoOf } from '../instances/info.js';
import { load, warningsOfLoads } from '../modules/loading.js';
import { checkModule, type Module } from '../modules/module.js';
import { Registrar, warnings } from '../modules/registrar.js';
import type { Bean } from '../registry/bean.js';
import { ContainerState } from '../registry/container-state.js';
import { anEnvironment } from '../registry/settings.js';
import type { BeanInfo } from '../registry/types.js';
import { examine } from '../wiring/problems.js';
import type { Finding, Wiring } from '../wiring/wiring.js';

/** What `validate` finds. */
export interface Validation {
  /** Each is the error that registering or looking up would give. */
  readonly problems: readonly BeanbusError[];
  /** The beans whose factory or interceptors take a resolver, and so hide their deps. */
  readonly unchecked: readonly BeanInfo[];
}

/** The options of `validate`. */
export interface ValidateOptions {
  /** The environment in which to load a module. A container has its own. */
  readonly environment?: string | readonly string[];
  /** Lists as problems the warnings that can be seen in advance. */
  readonly strict?: boolean;
}

export interface Examination {
  readonly wiring: Wiring;
  readonly findings: readonly Finding[];
}

export function hidesDeps(bean: Bean): boolean {
  return bean.registration.form === 'resolver' || bean.wrappers.interceptors.some(({ maker }) => maker);
}

/** Runs the module's registrations in a container that makes nothing, and that gathers failures. */
export async function dryRun<T>(
  module: Module,
  { environment, strict }: ValidateOptions,
  read: (found: Examination) => T,
): Promise<T> {
  // The real container may have a storage, so a registration that needs one is no problem of the module's.
  const storage = { run: <R>(_: unknown, work: () => R): R => work(), getStore: (): undefined => undefined };
  const state = new ContainerState({ name: 'validate', environment, strict, storage }, undefined, services);
  const failures = (state.root.dryRun = []) as BeanbusError[];
  try {
    await load(new Registrar(state, undefined), module, around);
    const { wiring, findings } = examine(state.listed());
    return read({ wiring, findings: [...failures.map((error) => ({ error, edges: [] })), ...findings] });
  } finally {
    state.cleanups.end(state.report);
  }
}

function summarise({ wiring, findings }: Examination): Validation {
  return {
    problems: findings.map(({ error }) => error),
    unchecked: [...wiring.keys()].filter(hidesDeps).map((bean) => ({ ...infoOf(bean) })),
  };
}

/** Finds every missing bean, cycle, duplicate and scope mismatch at once. It constructs nothing. */
export async function validate(subject: Container | Module, options: ValidateOptions = {}): Promise<Validation> {
  checkOptions(options, { environment: anEnvironment, strict: aBoolean }, 'validate');
  if (!isContainer(subject)) {
    checkModule(subject, 'The argument of validate');
    return dryRun(subject, options, summarise);
  }
  const state = stateOf(subject);
  state.checkOpen();
  const [asked, own] = [[options.environment ?? state.settings.environments].flat(), state.settings.environments];
  if (unique([...asked, ...own]).some((name) => !asked.includes(name) || !own.includes(name))) {
    throw new InvalidArgumentError(
      `This container has made its registrations for another environment than ${asked.map(show).join(', ')}.`,
      'Validate the module that makes them, or leave environment out.',
    );
  }
  const { problems, unchecked } = summarise(examine(state.listed()));
  if (!options.strict) return { problems, unchecked };
  const ignored = state.listed().flatMap((bean) => warnings.get(bean) ?? []);
  return { problems: [...ignored, ...warningsOfLoads(state), ...problems], unchecked };
}
