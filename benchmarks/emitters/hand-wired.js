// The limit: each key is its list of handlers.
export const create = () => undefined;
export const keyFor = () => [];
export const subscribe = (_, handlers, handler) => handlers.push(handler);
export function fire(_, handlers, event) {
  for (let i = 0; i < handlers.length; i++) handlers[i](event);
}
