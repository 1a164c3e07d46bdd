import { EventEmitter } from 'tseep';
import { adapt } from './emitter.js';

export const { create, keyFor, subscribe, fire } = adapt(EventEmitter);
