import type { Writer } from '../model.js';

/** Writes the class that wires a project's beans by plain `new`. */
export const writeInjector: Writer = () => {
  throw new Error('--static is not available yet. Generate the default module');
};
