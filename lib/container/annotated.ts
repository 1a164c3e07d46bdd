// The one point at which the container knows of annotations, so that a bundle without them leaves them out.
import { InvalidArgumentError } from '../core/errors.js';
import { checkKey, nameOf, type Class } from '../core/keys.js';
import { Batch } from './batch.js';
import type { Registrar } from './registrar.js';

type Translator = (type: Class, registrar: Registrar, batch: Batch) => void;

/** By the decorator metadata of each class that has a scope annotation. */
export const translators = new WeakMap<object, Translator>();

function translatorOf(type: Class, position: number): Translator {
  checkKey(type, `Class ${position + 1} of register`);
  // Found by its value, since other code may have changed Symbol.metadata since the class was defined.
  for (const symbol of Object.getOwnPropertySymbols(type)) {
    const translate = translators.get(Object.getOwnPropertyDescriptor(type, symbol)!.value as object);
    if (translate) return translate;
  }
  throw new InvalidArgumentError(
    `${nameOf(type)} has no scope annotation of its own.`,
    'Add one, such as @Singleton() or @Dependent, or use a method such as registerSingleton.',
  );
}

export function registerAnnotated(registrar: Registrar, types: readonly Class[]): void {
  const found = types.map(translatorOf);
  const register = (batch: Batch): void => types.forEach((type, i) => found[i]!(type, registrar, batch));
  if (registrar.batch) register(registrar.batch);
  else Batch.run(registrar.registry, register);
}
