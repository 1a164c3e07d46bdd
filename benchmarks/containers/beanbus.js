import { ApplicationScoped, Container, Dependent, Inject, inject } from '../../dist/index.js';
import { compile, factory } from '../fixtures.js';

/** What follows the key in each way of registering. */
const forms = {
  deps: (_, deps) => (deps.length > 0 ? { deps } : undefined),
  useFactory: (bean, deps) => ({
    deps,
    useFactory: factory(bean, deps.map((_, i) => `d${i}`).join(), (_, i) => `d${i}`),
  }),
  inject: (bean, keys) => ({
    useFactory: compile('() => make(inject)', {
      inject,
      make: factory(bean, 'inject', (key) => `inject(${key})`, keys),
    }),
  }),
  resolver: (bean, keys) => factory(bean, 'beans', (key) => `beans.get(${key})`, keys),
};

/** The annotations are applied as `experimentalDecorators` would apply them. */
function annotate(beans, onFields) {
  for (const { life, type, deps } of beans) {
    if (onFields) for (const dep of deps) Inject(dep.type)(type.prototype, dep.name);
    (life === 'shared' ? ApplicationScoped : Dependent)({ deps: onFields ? [] : deps.map(keyOf) })(type);
  }
  return () => new Container().register(...beans.map(keyOf));
}

export function prepare(beans, form = 'deps') {
  if (form === 'annotations' || form === 'fields') return annotate(beans, form === 'fields');
  const options = beans.map((bean) => forms[form](bean, bean.deps.map(keyOf)));
  return () => {
    const container = new Container();
    beans.forEach(({ life, type }, i) => {
      if (life === 'shared') container.registerApplication(type, options[i]);
      else if (life === 'dependent') container.registerDependent(type, options[i]);
      else container.registerSession(type, options[i]);
    });
    return container;
  };
}

export const keyOf = (bean) => bean.type;
export const get = (container, key) => container.get(key);
export const open = (container) => container.openContext('session');
export const getIn = (context, key) => context.get(key);
// With synchronous hooks, the work is done when the call returns.
export const close = (context) => void context.destroy();
