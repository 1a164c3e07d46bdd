import { Container } from '../../dist/index.js';

export function prepare(beans) {
  const options = beans.map(({ deps }) => (deps.length > 0 ? { deps: deps.map((dep) => dep.type) } : undefined));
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
