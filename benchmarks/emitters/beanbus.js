import { Container, token } from '../../dist/index.js';

export const create = () => new Container().events;
export const keyFor = (name) => token(name);
export const subscribe = (events, key, handler) => events.subscribe(key, handler);
export const fire = (events, key, event) => events.fire(key, event);
