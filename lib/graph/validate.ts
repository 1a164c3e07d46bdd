import { infoOf } from '../beans/info.js';
import type { Bean } from '../beans/model.js';
import type { BeanInfo } from '../beans/types.js';
import { around, isContainer, registryOf, type Container } from '../container/container.js';
import { load, warningsOfLoads } from '../container/loading.js';
import { checkModule, type Module } from '../container/module.js';
import { Registrar, warnings } from '../container/registrar.js';
import { Registry } from '../container/registry.js';
import { aBoolean, aName, checkOptions } from '../core/checks.js';
import { InvalidArgumentError, type BeanbusError } from '../core/errors.js';
import { show } from '../core/keys.js';
import { examine } from './problems.js';
import type { Finding, Wiring } from './wiring.js';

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
  readonly environment?: string;
  /** Lists as problems the warnings that can be seen in advance. */
  readonly strict?: boolean;
}

export interface Examination {
  readonly wiring: Wiring;
  readonly findings: readonly Finding[];
}

export function hidesDeps(bean: Bean): boolean {
  return bean.recipe === 'resolver' || bean.interceptors.some(({ maker }) => maker);
}

/** Runs the module's registrations in a container that makes nothing, and that gathers failures. */
export async function rehearse<T>(
  module: Module,
  { environment, strict }: ValidateOptions,
  read: (found: Examination) => T,
): Promise<T> {
  const registry = new Registry({ name: 'validate', environment, strict }, undefined);
  const failures = (registry.family.rehearsal = []) as BeanbusError[];
  try {
    await load(new Registrar(registry, undefined), module, around);
    const { wiring, findings } = examine(registry.listed());
    return read({ wiring, findings: [...failures.map((error) => ({ error, edges: [] })), ...findings] });
  } finally {
    registry.lifetime.end(registry.report);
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
  checkOptions(options, { environment: aName, strict: aBoolean }, 'validate');
  if (!isContainer(subject)) {
    checkModule(subject, 'The argument of validate');
    return rehearse(subject, options, summarise);
  }
  const registry = registryOf(subject);
  registry.checkOpen();
  if (options.environment !== undefined && options.environment !== registry.settings.environment) {
    throw new InvalidArgumentError(
      `This container has made its registrations for another environment than ${show(options.environment)}.`,
      'Validate the module that makes them, or leave environment out.',
    );
  }
  const { problems, unchecked } = summarise(examine(registry.listed()));
  if (!options.strict) return { problems, unchecked };
  const ignored = registry.listed().flatMap((bean) => warnings.get(bean) ?? []);
  return { problems: [...ignored, ...warningsOfLoads(registry), ...problems], unchecked };
}
