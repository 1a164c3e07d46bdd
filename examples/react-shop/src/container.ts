import { Container, type BeanInfo } from 'beanbus';
import { Cart, Notes, ShoppingCart, type Note } from './beans';

export const container = new Container({ name: 'roastery' });
container.registerSession(Cart, (beans) => new ShoppingCart(beans.streams));

let noted = 0;

/** A bean may be made during a render, when other components must not be updated. */
function note(what: Note['what'], { name, scope }: BeanInfo): void {
  const { streams } = container;
  queueMicrotask(() =>
    streams.fire(Notes, [{ id: noted++, what, name, scope }, ...(streams.getValue(Notes) ?? [])].slice(0, 12)),
  );
}

container.interceptAll({
  aroundConstruct: (instance, bean) => (note('made', bean), instance),
  aroundDispose: (_, bean) => note('ended', bean),
  aroundDestroy: (_, bean) => note('ended', bean),
});
