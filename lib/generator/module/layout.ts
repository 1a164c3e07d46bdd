// Breaks a list over lines only where it would not fit on one.
const WIDTH = 120;

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}

/** `depth` is how many columns are taken by what is around it. */
export function list(open: string, items: readonly string[], close: string, depth = 0): string {
  const padding = open.endsWith('{') && items.length > 0 ? ' ' : '';
  const line = open + padding + items.join(', ') + padding + close;
  if (items.length === 0 || (line.length + depth <= WIDTH && !line.includes('\n'))) return line;
  return `${open}\n${items.map((item) => `${indent(item)},\n`).join('')}${close}`;
}
