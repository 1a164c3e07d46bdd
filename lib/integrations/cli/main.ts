#!/usr/bin/env node
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import type { Chart } from '../../graph/chart.js';
import { formats } from '../../graph/draw.js';
import { runGenerate } from './generate.js';
import { loadChart, useProject } from './load-chart.js';
import { Misuse, type Outcome } from './outcome.js';

const HELP = `Checks or draws the module that a JavaScript or TypeScript file exports, or generates one.
No bean is constructed.

Usage:
  beanbus check <file>   List every wiring problem
  beanbus graph <file>   Print the graph
  beanbus generate       Write the wiring of the project's tagged classes

Options:
  --export <name>        The export that holds the module (default: default)
  --environment <name>   The environment to register for. It may be repeated
  --strict               Count warnings as problems
  -p, --project <path>   The tsconfig, or its folder (default: the one that includes the file)
  --format <format>      For graph: mermaid (default), dot or json
  --out <file>           For generate: the output (default: src/beans.gen.ts)
  --static               For generate: write an injector that needs no container
  --check                For generate: write nothing, and fail if the output is stale
  --watch                For generate: run again after each change
  -h, --help             Print this help
  -v, --version          Print the version

Exits with 0, with 1 on a problem or a stale output, or with 2 on misuse.`;

const GENERATE_ONLY = ['out', 'static', 'check', 'watch'] as const;
const FILE_ONLY = ['export', 'format', 'strict'] as const;

function readArguments() {
  const text = { type: 'string' } as const;
  const flags = {
    project: { type: 'string', short: 'p' },
    environment: { type: 'string', multiple: true },
    strict: { type: 'boolean' },
    static: { type: 'boolean' },
    check: { type: 'boolean' },
    watch: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
    version: { type: 'boolean', short: 'v' },
  } as const;
  try {
    return parseArgs({ allowPositionals: true, options: { export: text, out: text, format: text, ...flags } });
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
  const named = values.environment?.filter(Boolean);
  const environment = named?.length ? named : undefined;
  const stray = (command === 'generate' ? FILE_ONLY : GENERATE_ONLY).find((name) => name in values);
  if (stray)
    throw new Misuse(`--${stray} is ${command === 'generate' ? 'not' : 'only'} for generate. See beanbus --help.`);
  if (command === 'generate') {
    if (file !== undefined)
      throw new Misuse('generate takes no file. Name the tsconfig with --project, and the output with --out.');
    return runGenerate({ ...values, environment }, (text) => void print(`${text}\n`));
  }
  if ((command !== 'check' && command !== 'graph') || !file || rest.length > 0) {
    throw new Misuse('Write "beanbus check <file>", "beanbus graph <file>" or "beanbus generate". See beanbus --help.');
  }
  const draw = formats.get(values.format ?? 'mermaid');
  if (!draw || (values.format && command === 'check'))
    throw new Misuse('--format is for graph, and is mermaid, dot or json.');
  if (values.project !== undefined) useProject(values.project);
  const chart = await loadChart(file, values.export ?? 'default', {
    environment,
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
