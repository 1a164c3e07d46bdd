// Finds a file's tags, and the declaration that each is on.
import { ts } from 'ts-morph';
import type { Problem, SourceLocation } from '../model.js';
import { problemAt } from '../problems.js';
import { parseTags, type Tag } from '../tags.js';
import { locationIn } from './nodes.js';

export interface PlacedTag extends Tag {
  readonly location: SourceLocation;
  /** What follows its comment. Nothing if that is no declaration. */
  readonly node: ts.Node | undefined;
}

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const SPACE = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;

function isText({ kind }: ts.Node): boolean {
  return kind >= ts.SyntaxKind.FirstLiteralToken && kind <= ts.SyntaxKind.LastTemplateToken;
}

function takesTags(node: ts.Node): boolean {
  return (
    ts.isParameter(node) || ts.isClassElement(node) || ts.isDeclarationStatement(node) || ts.isVariableStatement(node)
  );
}

/** The stretches of code between the literals, in which `/*` does begin a comment, and the declarations by their starts. */
function survey(file: ts.SourceFile): { stretches: [number, number][]; declarations: Map<number, ts.Node> } {
  const stretches: [number, number][] = [];
  const declarations = new Map<number, ts.Node>();
  let start = 0;
  const visit = (node: ts.Node): void => {
    if (isText(node)) {
      stretches.push([start, ts.isJsxText(node) ? node.pos : node.getStart(file)]);
      start = node.end;
    } else if (takesTags(node)) {
      declarations.set(node.getStart(file), node);
      // A comment may come between a decorator and `export`.
      for (const modifier of (node as ts.ClassDeclaration).modifiers ?? [])
        declarations.set(modifier.getStart(file), node);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return { stretches: [...stretches, [start, file.text.length]], declarations };
}

export function tagsIn(file: ts.SourceFile, problems: Problem[]): PlacedTag[] {
  const { text } = file;
  if (!text.includes('/*') || !text.includes('@')) return [];
  const { stretches, declarations } = survey(file);
  const placed: PlacedTag[] = [];
  for (const [from, to] of stretches) {
    for (const { 0: comment, index } of text.slice(from, to).matchAll(COMMENT)) {
      if (!comment.includes('@')) continue;
      const at = (offset: number): SourceLocation => locationIn(file, from + index + offset);
      const isLine = comment.startsWith('//');
      const { tags, mistakes } = parseTags(isLine ? `${comment} */` : comment);
      SPACE.lastIndex = from + index;
      const node = declarations.get(from + index + SPACE.exec(text)![0].length);
      if (isLine) {
        const [first] = tags;
        if (!node || !first || !/^\/+\s*$/.test(comment.slice(0, first.offset))) continue;
        const fix = 'Write it in /** and */. To switch it off, remove it or put it in backticks.';
        problems.push(problemAt(at(first.offset), `@${first.name} is not in a doc comment.`, fix));
      } else if (comment.startsWith('/**')) {
        for (const tag of tags) placed.push({ ...tag, location: at(tag.offset), node });
        for (const { offset, what, fix } of mistakes) problems.push(problemAt(at(offset), what, fix));
      } else if (tags[0] && /^\/\*(\s*\*)*\s*@.*\s*\*\/$/.test(comment)) {
        problems.push(
          problemAt(at(tags[0].offset), `@${tags[0].name} is not in a doc comment.`, 'Begin the comment with /**.'),
        );
      }
    }
  }
  return placed;
}
