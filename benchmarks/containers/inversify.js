import { Container, decorate, inject, injectable } from 'inversify';

let perScope;
const release = (instance) => instance.dispose();

export function prepare(beans) {
  for (const { type, deps } of beans) {
    deps.forEach((dep, i) => decorate(inject(dep.type), type, i));
    decorate(injectable(), type);
  }
  const common = beans.filter(({ life }) => life !== 'scoped');
  if (common.length < beans.length) perScope = beans.filter(({ life }) => life === 'scoped');
  return () => {
    const container = new Container();
    for (const { type, life } of common) {
      const binding = container.bind(type).toSelf();
      if (life === 'shared') binding.inSingletonScope();
    }
    return container;
  };
}

export const keyOf = (bean) => bean.type;
export const get = (container, key) => container.get(key);
export function open(parent) {
  const scope = new Container({ parent });
  for (const { type } of perScope) scope.bind(type).toSelf().inSingletonScope().onDeactivation(release);
  return scope;
}
export const getIn = (scope, key) => scope.get(key);
export const close = (scope) => scope.unbindAll();
