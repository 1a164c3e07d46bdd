import type { Chart, ChartEdge, ChartNode } from './chart.js';

const FILLS: Readonly<Record<string, string>> = {
  object: '#f1f5f9',
  singleton: '#bfdbfe',
  application: '#cffafe',
  session: '#fde68a',
  dependent: '#dcfce7',
};
const OTHER_SCOPE = '#e9d5ff';
const [INK, RED] = ['#334155', '#dc2626'];

function fillOf({ scope }: ChartNode): string {
  return scope === undefined ? '#ffffff' : Object.hasOwn(FILLS, scope) ? FILLS[scope]! : OTHER_SCOPE;
}

/** Line breaks and other control characters are written out, as in a string literal. */
function visible(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (char) =>
    char === '\n' ? '\\n' : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function linesOf({ name, qualifier, scope, unchecked, marks = [], problem }: ChartNode): string[] {
  const status = [...(scope ? [scope] : []), ...marks].join(', ') || (problem ? 'missing' : 'not registered');
  return [qualifier === undefined ? name : `${name} ${qualifier}`, unchecked ? `${status}, unchecked` : status];
}

function captionOf({ kind, optional }: ChartEdge): string {
  return [optional ? 'optional' : '', kind === 'direct' ? '' : kind].join(' ').trim();
}

function isLate({ kind }: ChartEdge): boolean {
  return kind === 'instance' || kind === 'proxy';
}

/** The lines for the nodes, those of each module between `open` and `close`. */
function grouped(
  chart: Chart,
  draw: (node: ChartNode) => string,
  open: (module: string, id: string) => string,
  close: string,
): string[] {
  const modules = new Map<string | undefined, string[]>();
  for (const node of chart.nodes)
    if (!modules.get(node.module)?.push(draw(node))) modules.set(node.module, [draw(node)]);
  return [...modules].flatMap(([module, lines], i) =>
    module === undefined ? lines : [open(module, `m${i}`), ...lines.map((line) => `  ${line}`), close],
  );
}

/** Problems that no node or edge shows, such as duplicates. */
function notesOf({ problems }: Chart): string[] {
  const drawn = ['BEAN_NOT_FOUND', 'CIRCULAR_DEPENDENCY', 'SCOPE_MISMATCH'];
  return problems.flatMap(({ code, message }) => (drawn.includes(code) ? [] : message.split('\n', 1)));
}

function mermaid(chart: Chart): string {
  // Mermaid reads HTML, Markdown and its own directives in a label, so all but plain characters become entities.
  // Even as an entity, a backslash before an n would break the line, unless a tag parts them.
  const escape = (line: string): string =>
    visible(line)
      .replace(/[^A-Za-z0-9 ,]/gu, (char) => `#${char.codePointAt(0)};`)
      .replaceAll('#92;n', '#92;<wbr/>n');
  const text = (...lines: string[]): string => `"${lines.map(escape).join('<br/>')}"`;
  const border = (problem: boolean): string => (problem ? `stroke:${RED},stroke-width:3px` : `stroke:${INK}`);
  const lines = [
    ...grouped(
      chart,
      (node) => `${node.id}[${text(...linesOf(node))}]`,
      (module, id) => `subgraph ${id}[${text(module)}]`,
      'end',
    ),
    ...chart.edges.map(
      (edge) => `${edge.from} ${isLate(edge) ? '-.->' : '-->'}${captionOf(edge) && `|${captionOf(edge)}|`} ${edge.to}`,
    ),
    ...chart.nodes.map((node) => `style ${node.id} fill:${fillOf(node)},color:#0f172a,${border(node.problem)}`),
    ...chart.edges.flatMap((edge, i) => (edge.problem ? `linkStyle ${i} ${border(true)}` : [])),
    ...notesOf(chart).flatMap((note, i) => [
      `p${i}[${text(note)}]`,
      `style p${i} fill:#ffffff,color:${RED},${border(true)}`,
    ]),
  ];
  return ['flowchart LR', ...lines].join('\n  ');
}

function dot(chart: Chart): string {
  const text = (...lines: string[]): string =>
    `"${lines.map((line) => visible(line).replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;
  const marks = (problem: boolean): string => (problem ? `, color="${RED}", penwidth=2.5` : '');
  const lines = [
    'graph [rankdir=LR, fontname="sans-serif", style=rounded, color="#94a3b8"]',
    `node [shape=box, style="rounded,filled", fontname="sans-serif", fontsize=11, color="${INK}"]`,
    `edge [fontname="sans-serif", fontsize=10, color="${INK}"]`,
    ...grouped(
      chart,
      (node) => `${node.id} [label=${text(...linesOf(node))}, fillcolor="${fillOf(node)}"${marks(node.problem)}]`,
      (module, id) => `subgraph cluster_${id} { label=${text(module)}`,
      '}',
    ),
    ...chart.edges.map(
      (edge) =>
        `${edge.from} -> ${edge.to} [label="${captionOf(edge)}"${isLate(edge) ? ', style=dashed' : ''}${marks(edge.problem)}]`,
    ),
    ...notesOf(chart).map((note, i) => `p${i} [label=${text(note)}, shape=note, style=solid${marks(true)}]`),
  ];
  return `${['digraph beans {', ...lines].join('\n  ')}\n}`;
}

function json({ nodes, edges, problems }: Chart): string {
  return JSON.stringify({ nodes, edges, problems }, undefined, 2);
}

export const formats = new Map([
  ['mermaid', mermaid],
  ['dot', dot],
  ['json', json],
]);
