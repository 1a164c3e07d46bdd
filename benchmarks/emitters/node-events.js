import { EventEmitter } from 'node:events';
import { adapt } from './emitter.js';

export const { create, keyFor, subscribe, fire } = adapt(EventEmitter);
