// The static injector, as the generator writes it for the beans of each workload.
import { compile } from '../fixtures.js';
import { injectorFor, sourceOf } from '../static-project.js';
import { containers } from '../workloads.js';

export function prepare(beans) {
  const body = injectorFor(sourceOf(beans)).replace(/^import [^;]*;|^export /gm, '');
  const types = Object.fromEntries(beans.map(({ name, type }) => [name, type]));
  // With no singletons this is all that `Injector.create` does, and the workloads cannot await.
  return compile(`(() => { 'use strict'; ${body}; return () => new Injector(new AppScope({})); })()`, types);
}

export const keyOf = ({ name }) => compile(`(from) => from.${name.toLowerCase()}`);
export const get = (app, getter) => getter(app);
export const open = (app) => app.openRequest();
export const getIn = (request, getter) => getter(request);
// With synchronous hooks, the work is done when the call returns.
export const close = (request) => void request.destroy();
export const skips = Object.keys(containers).filter((row) => !['tree', 'context', 'contextWithDeps'].includes(row));
