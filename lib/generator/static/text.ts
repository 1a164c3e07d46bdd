// Laying out generated code.

const WIDTH = 120;
/** Stands where text was left out, so that a line with nothing else on it can be told from a blank one. */
const OMITTED = '\0';

/** `text`, if the condition holds. Otherwise nothing, and the line goes too if that leaves it empty. */
export function when(condition: boolean, text: string): string {
  return condition ? text : OMITTED;
}

/** Removes what `when` left out, and the blank lines that this leaves side by side or at the edge of a block. */
export function tidy(text: string): string {
  return text
    .replace(/^[ \0]*\0[ \0]*\n/gm, '')
    .replaceAll(OMITTED, '')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/\{\n\n/g, '{\n')
    .replace(/\n\n(?= *\})/g, '\n');
}

/** Indents every line but the first, for text that is put where a template has indented already. */
export function hang(text: string, depth: number): string {
  return text.replace(/\n(?=.)/g, `\n${'  '.repeat(depth)}`);
}

/** The items on one line if they fit at that depth, and otherwise one on each. */
export function list(start: string, items: readonly string[], end: string, depth = 0): string {
  const line = `${start}${items.join(', ')}${end}`;
  if (items.length === 0 || (line.length + 2 * depth <= WIDTH && !line.includes('\n'))) return line;
  return `${start.trimEnd()}\n${items.map((item) => `  ${hang(item, 1)},\n`).join('')}${end.trimStart()}`;
}

/** `head { lines }` */
export function block(head: string, lines: readonly string[], end = ''): string {
  return lines.length === 0 ? `${head} {}${end}` : `${head} {\n  ${hang(lines.join('\n'), 1)}\n}${end}`;
}
