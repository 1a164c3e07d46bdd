import 'reflect-metadata';
import { container as root, inject, injectable, instanceCachingFactory, Lifecycle } from 'tsyringe';
import { factory } from '../fixtures.js';

export function prepare(beans) {
  const factories = beans.map((bean) => factory(bean, 'c', (key) => `c.resolve(${key})`, bean.deps.map(keyOf)));
  for (const { type, deps } of beans.filter(({ life }) => life === 'scoped')) {
    deps.forEach((dep, i) => inject(dep.type)(type, undefined, i));
    injectable()(type);
  }
  return () => {
    const container = root.createChildContainer();
    beans.forEach(({ type, life }, i) => {
      if (life === 'scoped') container.register(type, { useClass: type }, { lifecycle: Lifecycle.ContainerScoped });
      else
        container.register(type, {
          useFactory: life === 'shared' ? instanceCachingFactory(factories[i]) : factories[i],
        });
    });
    return container;
  };
}

export const keyOf = (bean) => bean.type;
export const get = (container, key) => container.resolve(key);
export const open = (container) => container.createChildContainer();
export const getIn = (scope, key) => scope.resolve(key);
export const close = (scope) => scope.dispose();
