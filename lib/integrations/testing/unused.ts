// Finds the fakes that nothing uses, and what each may have been meant for.
import { unique } from '../../core/collections.js';
import { InvalidArgumentError } from '../../core/errors.js';
import { label, nameOf, type Key } from '../../core/keys.js';
import { ignore } from '../../core/promises.js';
import { didYouMean } from '../../core/suggest.js';
import { labelOf, type Bean } from '../../registry/bean.js';
import type { ContainerState } from '../../registry/container-state.js';
import { keysOf } from '../../registry/registration.js';
import { wiringOf } from '../../wiring/wiring.js';
import type { Fakes } from './fakes.js';

interface Address {
  readonly key: Key;
  readonly qualifier: unknown;
}

/** A fake that has replaced nothing, that no bean declares as a dep, and that has not been looked up. */
export interface Unused {
  readonly fake: Bean;
  /** Names a real bean or a dep with the fake's key or its key's name, if there is one. */
  readonly nearMiss: string | undefined;
  /** Names a key that is spelt much like the fake's, or is empty. */
  readonly guess: string;
}

function nearMissOf({ key, qualifier }: Bean, known: readonly Address[]): string | undefined {
  const qualifiers = unique(known.flatMap((each) => (each.key === key ? [each.qualifier] : [])));
  if (qualifiers.length > 0) {
    const labels = qualifiers
      .slice(0, 10)
      .map((each) => label(key, each) + (each === undefined ? ' with no qualifier' : ''));
    return didYouMean(qualifier, qualifiers).trim() || `Did you mean ${labels.join(', or ')}?`;
  }
  if (!known.some((each) => nameOf(each.key) === nameOf(key))) return undefined;
  return `Did you mean the app's own key named ${nameOf(key)}? Keys compare by identity: import that one.`;
}

export function unusedIn(container: ContainerState, fakes: Fakes): Unused[] {
  if (fakes.idle.length === 0) return [];
  const beans = unique(container.tree().flatMap((each) => each.listed()));
  const edges = [...wiringOf(beans, ignore).values()].flat();
  const known: Address[] = [
    ...beans.flatMap((bean) =>
      fakes.includes(bean) ? [] : keysOf(bean).map((key) => ({ key, qualifier: bean.qualifier })),
    ),
    ...fakes.replaced,
    ...edges.map(({ dep }) => dep),
  ];
  const names = known.map(({ key }) => nameOf(key));
  return fakes.idle
    .filter((fake) => !edges.some(({ from, to }) => to === fake && from !== fake))
    .map((fake) => ({ fake, nearMiss: nearMissOf(fake, known), guess: didYouMean(nameOf(fake.key), names).trim() }));
}

/** `fix` gives the advice for a key's name. */
export function errorsFor(unused: readonly Unused[], fix: (name: string) => string): InvalidArgumentError[] {
  return unused.map(({ fake, nearMiss, guess }) => {
    const name = nameOf(fake.key);
    const what = `The fake for ${labelOf(fake)} replaces nothing, and nothing has asked for it. ${nearMiss ?? guess}`;
    return new InvalidArgumentError(what.trim(), fix(name), [name]);
  });
}
