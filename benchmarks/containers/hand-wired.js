// The limit: each key is the function that gives its bean.
import { compile, factory } from '../fixtures.js';

export function prepare() {
  return () => undefined;
}

export function keyOf(bean) {
  const make = (bean.make ??= factory(bean, '', (key) => `${key}()`, bean.deps.map(keyOf)));
  return (bean.give ??= bean.life === 'shared' ? compile('() => instance', { instance: make() }) : make);
}
export const get = (_, give) => give();
export const open = () => [];
export const getIn = (scope, make) => scope[scope.push(make()) - 1];
export function close(scope) {
  for (const instance of scope) instance.dispose();
}
/** It has no registration to time. */
export const skips = ['register'];
