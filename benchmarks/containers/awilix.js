import { asFunction, createContainer } from 'awilix';
import { factory } from '../fixtures.js';

const options = {
  shared: { lifetime: 'SINGLETON' },
  dependent: { lifetime: 'TRANSIENT' },
  scoped: { lifetime: 'SCOPED', dispose: (instance) => instance.dispose() },
};

export function prepare(beans) {
  const factories = beans.map((bean) => factory(bean, 'cradle', (_, i) => `cradle.${bean.deps[i].name}`));
  return () => {
    const container = createContainer();
    beans.forEach((bean, i) => container.register(keyOf(bean), asFunction(factories[i], options[bean.life])));
    return container;
  };
}

export const keyOf = (bean) => bean.type.name;
export const get = (container, key) => container.resolve(key);
export const open = (container) => container.createScope();
export const getIn = (scope, key) => scope.resolve(key);
export const close = (scope) => scope.dispose();
