// Gathers and prints what stops the output from being written.
import { relative } from 'node:path';
import type { Problem, SourceLocation } from './model.js';
import { compareText } from './names.js';

/** A fault in the options or the tsconfig, whose message is all that the user needs. */
export class BadProject extends Error {}

export function problemAt(location: SourceLocation, what: string, ...more: string[]): Problem {
  return { location, message: [what, ...more].join('\n  ') };
}

/** `file:line:column`, with the path as seen from the working directory. */
export function showLocation({ file, line, column }: SourceLocation): string {
  return `${showPath(file)}:${line}:${column}`;
}

export function showPath(file: string): string {
  return relative('.', file).replaceAll('\\', '/');
}

export function compareLocations(a: SourceLocation, b: SourceLocation): number {
  return compareText(a.file, b.file) || a.line - b.line || a.column - b.column;
}

export function showProblem({ location, message }: Problem): string {
  return `${showLocation(location)} ${message}`;
}

/** In source order, each once: several beans may inherit one mistake. */
export function inOrder(problems: readonly Problem[]): Problem[] {
  const distinct = new Map(problems.map((problem) => [showProblem(problem), problem]));
  return [...distinct.values()].sort((a, b) => compareLocations(a.location, b.location));
}
