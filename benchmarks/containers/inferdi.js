import { Container } from '@inferdi/inferdi';

const kinds = { shared: 'singleton', dependent: 'transient', scoped: 'scoped' };

export function prepare(beans) {
  const entries = beans.map(({ type, deps, life }) => [type.name, type, deps.map(keyOf), kinds[life]]);
  return () => {
    const container = new Container();
    for (const entry of entries) container.registerClass(entry[0], entry[1], entry[2], entry[3]);
    return container;
  };
}

export const keyOf = (bean) => bean.type.name;
export const get = (container, key) => container.get(key);
export const open = (container) => container.createScope();
export const getIn = (scope, key) => scope.get(key);
export const close = (scope) => scope[Symbol.dispose]();
