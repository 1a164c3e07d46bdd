#!/usr/bin/env node
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import type { Chart } from '../../graph/chart.js';
import { formats } from '../../graph/draw.js';
import { loadChart, Misuse, useProject } from './load-chart.js';

const HELP = `Checks or draws the module that a JavaScript or TypeScript file exports. No bean is constructed.

Usage:
  beanbus check <file>   List every wiring problem
  beanbus graph <file>   Print the graph

Options:
  --export <name>        The export that holds the module (default: default)
  --environment <name>   The environment to register for
  --strict               Count warnings as problems
  -p, --project <path>   The tsconfig, or its folder (default: the one that includes the file)
  --format <format>      For graph: mermaid (default), dot or json
  -h, --help             Print this help
  -v, --version          Print the version

Exits with 0, with 1 if check finds a problem, or with 2 on misuse.`;

type Outcome = readonly [code: number, output: string];

function readArguments() {
  const text = { type: 'string' } as const;
  const flags = {
    project: { type: 'string', short: 'p' },
    strict: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
    version: { type: 'boolean', short: 'v' },
  } as const;
  try {
    return parseArgs({ allowPositionals: true, options: { export: text, environment: text, format: text, ...flags } });
  } catch (error) {
    throw new Misuse(`${(error as Error).message.split('. ')[0]}. See beanbus --help.`);
  }
}

function check({ nodes, report }: Chart): Outcome {
  const count = nodes.filter(({ scope }) => scope !== undefined).length;
  const unchecked = nodes.filter((node) => node.unchecked).map(({ name }) => name);
  const verdict = report ?? `No problems in ${count} ${count === 1 ? 'bean' : 'beans'}.`;
  const caveat =
    unchecked.length > 0
      ? `\n\nA factory or interceptor of these may look up more than is checked: ${unchecked.join(', ')}.`
      : '';
  return [report ? 1 : 0, verdict + caveat];
}

async function run(): Promise<Outcome> {
  const { values, positionals } = readArguments();
  if (values.help) return [0, HELP];
  if (values.version)
    return [0, (createRequire(import.meta.url)('../../../package.json') as { version: string }).version];
  const [command, file, ...rest] = positionals;
  if ((command !== 'check' && command !== 'graph') || !file || rest.length > 0) {
    throw new Misuse('Write "beanbus check <file>" or "beanbus graph <file>". See beanbus --help.');
  }
  const draw = formats.get(values.format ?? 'mermaid');
  if (!draw || (values.format && command === 'check'))
    throw new Misuse('--format is for graph, and is mermaid, dot or json.');
  if (values.project !== undefined) useProject(values.project);
  const chart = await loadChart(file, values.export ?? 'default', {
    environment: values.environment || undefined,
    strict: values.strict,
  });
  if (command === 'check') return check(chart);
  if (chart.report) console.error('The graph has problems, which "beanbus check" lists.');
  return [0, draw(chart)];
}

// What the user's file prints must not end up in a graph.
const print = process.stdout.write.bind(process.stdout);
const warn = process.stderr.write.bind(process.stderr);
process.stdout.write = warn;
process.stdout.on('error', () => process.exit());

/** Exits even if the user's file has left a server or a timer running. */
function finish([code, output]: Outcome): void {
  process.exitCode = code;
  (code === 2 ? warn : print)(`${output}\n`, () => process.exit());
}

process.once('beforeExit', () =>
  finish([2, 'beanbus: The file, or a register function in it, awaits something that never settles.']),
);
run().then(finish, (error: Error) => finish([2, `beanbus: ${error instanceof Misuse ? error.message : error.stack}`]));
