import { createContainer, token } from 'ditox';
import { factory } from '../fixtures.js';

const options = { shared: { scope: 'singleton' }, dependent: { scope: 'transient' } };
const scoped = { scope: 'scoped', onRemoved: (instance) => instance.dispose() };

export function prepare(beans) {
  const entries = beans.map((bean) => ({
    key: keyOf(bean),
    make: factory(bean, 'c', (key) => `c.resolve(${key})`, bean.deps.map(keyOf)),
    options: options[bean.life],
  }));
  const common = entries.filter((entry) => entry.options);
  const perScope = entries.filter((entry) => !entry.options);
  return () => {
    const container = createContainer();
    for (const entry of common) container.bindFactory(entry.key, entry.make, entry.options);
    return Object.assign(container, { perScope });
  };
}

export const keyOf = (bean) => (bean.token ??= token(bean.name));
export const get = (container, key) => container.resolve(key);
/** An instance lives in the container that binds it, so each scope binds its own. */
export function open(container) {
  const scope = createContainer(container);
  for (const entry of container.perScope) scope.bindFactory(entry.key, entry.make, scoped);
  return scope;
}
export const getIn = (scope, key) => scope.resolve(key);
export const close = (scope) => scope.removeAll();
