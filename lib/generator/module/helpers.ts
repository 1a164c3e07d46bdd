// The functions that a module declares if one of its beans needs them.
import { exportOf, type Imports } from '../imports.js';

export type Helper = 'observed' | 'onMethod' | 'nothing';

export const HELPERS: Readonly<Record<Helper, (imports: Imports) => string>> = {
  observed:
    () => `/** A class that stands for \`make\` and carries the annotations, so that your own class is left as it is. */
function observed<Args extends unknown[], T extends object>(
  make: (...args: Args) => T,
  observers: [method: string, annotate: (home: object, method: string, descriptor: { value: never }) => void][],
): new (...args: Args) => T {
  class Observed {
    constructor(...args: Args) {
      return make(...args);
    }
  }
  for (const [method, annotate] of observers) annotate(Observed.prototype, method, { value: undefined as never });
  return Observed as new (...args: Args) => T;
}`,

  onMethod(imports) {
    const type = `Pick<${imports.type(exportOf('beanbus', 'Interceptor'))}<T>, 'aroundInvoke'>`;
    return `/** Has an interceptor see the calls of one method only. */
function onMethod<T>(
  method: string,
  interceptor: ${type},
): ${type} {
  return {
    aroundInvoke: (call, bean) => (call.method === method ? interceptor.aroundInvoke!(call, bean) : call.proceed()),
  };
}`;
  },

  nothing: () => `/** Never called: checking and drawing make no bean. */
function nothing(): never {
  throw new Error('withPlaceholders is only for checking. Load the default export, and register what is @Provided.');
}`,
};
