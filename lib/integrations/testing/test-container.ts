import { Container, stateOf } from '../../container/container.js';
import type { ContainerOptions } from '../../container/types.js';
import type { ContextStorage } from '../../contexts/current-context.js';
import { aFunction, arrayOf, check, checkOptions, type Rules } from '../../core/checks.js';
import { unique } from '../../core/collections.js';
import { isKey, show, type Key } from '../../core/keys.js';
import { ignore, logError } from '../../core/promises.js';
import { builtin } from '../../core/runtime.js';
import { withImports } from '../../modules/loading.js';
import { checkModule, createModule, type Module } from '../../modules/module.js';
import { keysOf } from '../../registry/registration.js';
import { containerRules } from '../../registry/settings.js';
import { Fakes } from './fakes.js';
import { errorsFor, unusedIn, type Unused } from './unused.js';

/** The options of `testContainer`. */
export interface TestContainerOptions extends Omit<ContainerOptions, 'storage'> {
  /** The default is a new `AsyncLocalStorage`, where the runtime has one. False gives none, and so a default session. */
  readonly storage?: ContextStorage | false;
  /** The keys of fakes whose use cannot be seen in advance. `close` rejects if one was never used. */
  readonly usedLater?: readonly Key[];
}

type OwnStorage = ContextStorage & { disable(): void };

const rules: Rules = {
  ...containerRules,
  storage: [`false, or ${containerRules.storage![0]}`, (value) => value === false || containerRules.storage![1](value)],
  usedLater: arrayOf(['a class or a token', isKey]),
};

const adviceAtStart = (name: string): string =>
  `Check its key, its qualifier and the environment. If only a resolver, inject() or a later load uses it, pass { usedLater: [${name}] }.`;
const adviceAtClose = (name: string): string =>
  `${name} is in usedLater. Remove the fake if this test has no use for it.`;

function newStorage(): OwnStorage | undefined {
  const hooks = builtin<{ AsyncLocalStorage: new () => OwnStorage }>('node:async_hooks');
  return hooks && new hooks.AsyncLocalStorage();
}

/** Throws one failure as itself. Several go in an `AggregateError` whose message has theirs, as runners print only that. */
function throwAny(failures: readonly unknown[]): void {
  const errors = unique(failures);
  if (errors.length === 0) return;
  if (errors.length === 1) throw errors[0];
  const lines = errors.map((each, i) => `\n${i + 1}) ${(each as Error | undefined)?.message ?? show(each)}`);
  throw new AggregateError(errors, `${errors.length} failures in a test container.${lines.join('')}`);
}

/** Loads the two in one go, so that either may use the other's beans. `beforeMaking` runs ahead of their singletons. */
async function loadTogether(container: Container, imports: Module[], beforeMaking: () => void): Promise<void> {
  const both = createModule({ name: 'testContainer', imports, register: beforeMaking });
  await container.load(both);
  // Each is then held as if the test had loaded it, and can be unloaded.
  for (const each of imports) await container.load(each);
  await container.unload(both);
}

/**
 * Loads and starts the module in a new container, with the beans that `fakes` registers in the place of the real ones.
 * Unless `onError` is given, a failure that had no caller makes `close` reject.
 */
export async function testContainer(
  module: Module,
  fakes: (fakes: Container) => unknown = ignore,
  options: TestContainerOptions = {},
): Promise<Container> {
  checkModule(module, 'The first argument of testContainer');
  check(fakes, aFunction, 'The fakes of testContainer');
  checkOptions(options, rules, 'testContainer');
  const { storage, usedLater = [], ...rest } = options;
  const ownStorage = storage === undefined ? newStorage() : undefined;
  const failures: unknown[] = [];
  let keep = (error: unknown): unknown => failures.push(error);
  const container = new Container({
    ...rest,
    storage: storage || ownStorage,
    onError: rest.onError ?? ((error) => keep(error)),
  });
  const state = stateOf(container);
  const table = new Fakes(withImports(module));
  state.root.admits = (bean) => table.admits(bean);

  const isLate = ({ fake }: Unused): boolean => keysOf(fake).some((key) => usedLater.includes(key));
  const unusedSoFar = (): Unused[] => unusedIn(state, table).filter((each) => !isLate(each));
  const closeForGood = container.close.bind(container);
  const end = async (): Promise<void> => {
    await closeForGood().catch((error) => failures.push(error));
    // Each one that is left enabled slows every promise of the process.
    ownStorage?.disable();
    keep = logError;
  };

  try {
    const register = async (view: Container): Promise<void> => {
      await fakes(view);
      table.seal();
    };
    // A likely slip is refused before the real bean, which it was meant to keep from running, is made.
    await loadTogether(container, [createModule({ name: 'test fakes', register }), module], () =>
      throwAny(
        errorsFor(
          unusedSoFar().filter(({ nearMiss }) => nearMiss),
          adviceAtStart,
        ),
      ),
    );
    await container.start();
    throwAny(errorsFor(unusedSoFar(), adviceAtStart));
  } catch (error) {
    await end();
    throwAny([error, ...failures]);
  }

  const late = unusedIn(state, table);
  let closure: Promise<void> | undefined;
  // Only the first call rejects, so that a test can expect a failure inside an `await using` block.
  container.close = async () => {
    if (closure) return closure;
    const undeclared = unusedIn(state, table).filter(({ fake }) => late.some((each) => each.fake === fake));
    await (closure = end());
    // The ending itself may have looked one up.
    const unused = undeclared.filter(({ fake }) => table.idle.includes(fake));
    throwAny([...failures, ...errorsFor(unused, adviceAtClose)]);
  };
  return container;
}
