import { EventEmitter } from 'eventemitter3';
import { adapt } from './emitter.js';

export const { create, keyFor, subscribe, fire } = adapt(EventEmitter);
