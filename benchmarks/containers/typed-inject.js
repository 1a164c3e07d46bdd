import { createInjector, Scope } from 'typed-inject';

function provide(injector, beans) {
  for (const bean of beans) {
    injector = injector.provideClass(
      keyOf(bean),
      bean.type,
      bean.life === 'dependent' ? Scope.Transient : Scope.Singleton,
    );
  }
  return injector;
}

export function prepare(beans) {
  for (const { type, deps } of beans) type.inject = deps.map(keyOf);
  const common = beans.filter(({ life }) => life !== 'scoped');
  const perScope = beans.filter(({ life }) => life === 'scoped');
  return () => Object.assign(provide(createInjector(), common), { perScope });
}

export const keyOf = (bean) => bean.type.name;
export const get = (injector, key) => injector.resolve(key);
export function open(injector) {
  const first = injector.createChildInjector();
  return { first, last: provide(first, injector.perScope) };
}
export const getIn = (scope, key) => scope.last.resolve(key);
export const close = (scope) => scope.first.dispose();
