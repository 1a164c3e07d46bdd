import { Subject } from 'rxjs';

export const create = () => new Map();
export const keyFor = (name) => Symbol(name);
export const subscribe = (subjects, key, handler) =>
  subjects
    .set(key, subjects.get(key) ?? new Subject())
    .get(key)
    .subscribe(handler);
export const fire = (subjects, key, event) => subjects.get(key).next(event);
