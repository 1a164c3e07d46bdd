import type { Container } from '../container/container.js';
import { createModule, type Blueprint, type Module } from '../container/module.js';
import { CHART } from './chart-key.js';
import { chartOf } from './chart.js';
import { rehearse, type ValidateOptions } from './validate.js';

/** What `defineModule` takes. */
export type ModuleDefinition = Blueprint<Container>;

/** Defines a group of registrations that come and go together. Nothing runs until it is loaded. */
export function defineModule(definition: ModuleDefinition): Module {
  const module = createModule(definition);
  Object.defineProperty(module, CHART, { value: (options: ValidateOptions) => rehearse(module, options, chartOf) });
  return Object.freeze(module);
}
