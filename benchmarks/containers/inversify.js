import { Container, decorate, inject, injectable } from 'inversify';

const release = (instance) => instance.dispose();

export function prepare(beans) {
  for (const { type, deps } of beans) {
    deps.forEach((dep, i) => decorate(inject(dep.type), type, i));
    decorate(injectable(), type);
  }
  const common = beans.filter(({ life }) => life !== 'scoped');
  const perScope = beans.filter(({ life }) => life === 'scoped');
  return () => {
    const container = new Container();
    for (const { type, life } of common) {
      const binding = container.bind(type).toSelf();
      if (life === 'shared') binding.inSingletonScope();
    }
    return Object.assign(container, { perScope });
  };
}

export const keyOf = (bean) => bean.type;
export const get = (container, key) => container.get(key);
export function open(parent) {
  const scope = new Container({ parent });
  for (const { type } of parent.perScope) scope.bind(type).toSelf().inSingletonScope().onDeactivation(release);
  return scope;
}
export const getIn = (scope, key) => scope.get(key);
export const close = (scope) => scope.unbindAll();
