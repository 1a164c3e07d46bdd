// Reads a project and gives the text of its output. It runs none of the project's code, and writes no file.
import { basename } from 'node:path';
import { environmentNotes, resolveGraph } from './graph/resolve.js';
import type { Problem, ProjectModel } from './model.js';
import { writeModule } from './module/index.js';
import { inOrder } from './problems.js';
import { Memory, openProject } from './source/project.js';
import { readBeans, syntaxErrorsIn } from './source/read.js';
import { writeInjector } from './static/index.js';

export { BadProject, showPath, showProblem } from './problems.js';
export { isGenerated, Memory } from './source/project.js';

export interface GenerateOptions {
  /** A tsconfig or its folder. The default is the nearest to the working directory. */
  readonly project?: string;
  /** The default is `beans.gen.ts`, in the `src` folder beside the tsconfig if there is one. */
  readonly out?: string;
  readonly static?: boolean;
  /** Leaves out the beans of every other environment. */
  readonly environment?: string | readonly string[];
}

export interface Generated {
  /** The output's absolute path. */
  readonly out: string;
  /** Unset if the source has problems. */
  readonly model?: ProjectModel;
  /** Unset if there is any problem. */
  readonly text?: string;
  /** In source order. */
  readonly problems: readonly Problem[];
  /** What the user should know, though it stops nothing. */
  readonly notes: readonly string[];
}

/** Rejects with `BadProject` if the tsconfig cannot be used. */
export async function generate(options: GenerateOptions = {}, memory = new Memory()): Promise<Generated> {
  const project = openProject(options, memory);
  const { out } = project;
  const syntaxErrors = syntaxErrorsIn(project);
  if (syntaxErrors.length > 0) return { out, problems: syntaxErrors, notes: [] };
  const { reader, declared, specifierOf } = readBeans(project);
  // A module can leave the choice to its container, but an injector has none.
  const chosen = options.environment === undefined && !options.static ? undefined : [options.environment ?? []].flat();
  const notes = environmentNotes(declared, chosen ?? []);
  const { beans, problems } = await resolveGraph(reader, declared, chosen);
  if (!beans) return { out, problems: inOrder(problems), notes };
  const model = { name: basename(out).replace(/(?<=.)\..*/, ''), beans, specifierOf };
  const written = (options.static ? writeInjector : writeModule)(model);
  return {
    out,
    model,
    text: written.problems.length > 0 ? undefined : written.text,
    problems: inOrder(written.problems),
    notes,
  };
}
