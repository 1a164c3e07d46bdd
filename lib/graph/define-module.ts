import type { Container } from '../container/container.js';
import { createModule, type Blueprint, type Module } from '../modules/module.js';
import { CHART } from './chart-key.js';
import { chartOf } from './chart.js';
import { dryRun, type ValidateOptions } from './validate.js';

/** What `defineModule` takes. */
export type ModuleDefinition = Blueprint<Container>;

/** Defines a group of registrations that come and go together. Nothing runs until it is loaded. */
export function defineModule(definition: ModuleDefinition): Module {
  const module = createModule(definition);
  Object.defineProperty(module, CHART, { value: (options: ValidateOptions) => dryRun(module, options, chartOf) });
  return Object.freeze(module);
}
