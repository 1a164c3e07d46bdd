import { exportOf, HEADER } from '../imports.js';
import type { Writer } from '../model.js';
import { BeanWriter } from './beans.js';
import { writeFacades } from './facades.js';
import { featuresOf } from './features.js';
import { busHelpers } from './helpers/bus.js';
import { homeHelpers } from './helpers/home.js';
import { instanceHelpers } from './helpers/instance.js';
import { scopeHelpers } from './helpers/scope.js';
import { wrappingHelpers } from './helpers/wrapping.js';
import { Output } from './naming.js';
import { planFor } from './plan.js';
import { refusalsOf } from './refusals.js';
import { writeScopes } from './scopes.js';
import { tidy } from './text.js';

/** What the helpers need, whatever the project's `lib` is. */
const LIBRARIES = '/// <reference lib="es2022" />\n/// <reference lib="esnext.disposable" />';

/** Writes the class that wires a project's beans by plain `new`. */
export const writeInjector: Writer = (project) => {
  const plan = planFor(project.beans);
  const problems = refusalsOf(plan);
  if (problems.length > 0) return { text: '', problems };
  const uses = featuresOf(plan);
  const out = new Output(project, plan, uses);
  const writer = new BeanWriter(out);
  const wiring = [...writeFacades(out, writer), ...plan.beans.map((bean) => writer.write(bean))];
  const helpers = [
    scopeHelpers(uses),
    homeHelpers(uses),
    instanceHelpers(uses),
    wrappingHelpers(uses, (name) => out.imports.type(exportOf('beanbus', name))),
    busHelpers(uses),
  ];
  // A class can be extended or constructed only below its declaration.
  const last = [...writeScopes(out), ...writer.constants];
  const head = [HEADER, LIBRARIES, ...out.imports.lines()].join('\n');
  return { text: `${[head, ...wiring, tidy(`${helpers.join('\n')}\n`).trim(), ...last].join('\n\n')}\n`, problems };
};
