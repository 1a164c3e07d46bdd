// From a project's source to its declared beans.
import { ts } from 'ts-morph';
import type { Problem } from '../model.js';
import { problemAt } from '../problems.js';
import { beansIn, excuseUnusedBases } from './beans.js';
import { tagsIn } from './comments.js';
import { DeclaredTypes } from './declared-types.js';
import { Keys } from './keys.js';
import { locationIn } from './nodes.js';
import type { SourceProject } from './project.js';
import type { Declared, Reader } from './reader.js';
import { References } from './references.js';
import { moduleUsesIn, specifiersFor } from './specifiers.js';
import { TagTable } from './tag-table.js';

export interface Reading {
  readonly reader: Reader;
  readonly declared: readonly Declared[];
  readonly specifierOf: (from: string) => string;
}

/** The first of each file. What follows one is not parsed as it was meant, so beans would go missing. */
export function syntaxErrorsIn({ program, files }: SourceProject): Problem[] {
  return files.flatMap((file) =>
    program
      .getSyntacticDiagnostics(file)
      .slice(0, 1)
      .map(({ start, messageText }) =>
        problemAt(
          locationIn(file, start),
          ts.flattenDiagnosticMessageText(messageText, ' '),
          'Fix this syntax error first.',
        ),
      ),
  );
}

export function readBeans(project: SourceProject): Reading {
  const { checker, files } = project;
  const problems: Problem[] = [];
  const uses = files.flatMap(moduleUsesIn);
  const references = new References(project, uses);
  const types = new DeclaredTypes(checker, references);
  const tags = new TagTable(
    files.flatMap((file) => tagsIn(file, problems)),
    problems,
  );
  const keys = new Keys(project, references, types);
  const reader: Reader = {
    project,
    checker,
    references,
    types,
    keys,
    tags,
    problems,
    refused: new Set(),
    inherited: new Set(),
  };
  const declared = files.flatMap((file) => beansIn(reader, file));
  for (const file of files) excuseUnusedBases(reader, file);
  tags.reportUntaken();
  return { reader, declared, specifierOf: specifiersFor(project, uses) };
}
