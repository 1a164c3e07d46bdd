import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { CHART } from '../../graph/chart-key.js';
import type { Chart } from '../../graph/chart.js';
import type { ValidateOptions } from '../../graph/validate.js';
import type { Module } from '../../modules/module.js';
import { loadFile, MissingLoader, type Exports } from '../load-file.js';
import { BadTsconfig, tsconfigAt } from '../read-tsconfig.js';
import { Misuse } from './outcome.js';

type Charted = { [CHART]: (options: ValidateOptions) => Promise<Chart> };

function isModule(value: unknown): value is Charted {
  return typeof value === 'object' && value !== null && CHART in value;
}

/** Has TypeScript loaded with this tsconfig, or with the tsconfig.json of this folder. */
export function useProject(path: string): void {
  const tsconfig = tsconfigAt(resolve(path));
  if (!statSync(tsconfig, { throwIfNoEntry: false })) {
    throw new Misuse(`There is no file ${tsconfig}. Give --project a tsconfig, or a folder with a tsconfig.json.`);
  }
  process.env.TSX_TSCONFIG_PATH = tsconfig;
}

async function exportsOf(file: string): Promise<Exports> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new Misuse(
      `There is no file ${resolve(file)}. Pass the JavaScript or TypeScript file that exports your module.`,
    );
  }
  try {
    return await loadFile(pathToFileURL(file).href);
  } catch (error) {
    throw new Misuse(
      `${file} could not be loaded.\n${error instanceof MissingLoader || error instanceof BadTsconfig ? error.message : inspect(error)}`,
    );
  }
}

export async function loadChart(file: string, name: string, options: ValidateOptions): Promise<Chart> {
  const exported = await exportsOf(file);
  // A generated module lacks the values that the app supplies, so its file has one that stands in for them.
  const { withPlaceholders: whole } = exported;
  const isWhole = isModule(whole) && (whole as Partial<Module>).imports?.[0] === exported[name];
  const module = isWhole ? whole : exported[name];
  if (isModule(module)) return module[CHART](options);
  const others = Object.keys(exported).filter((each) => isModule(exported[each]));
  const what = name === 'default' ? 'default export' : `export "${name}"`;
  throw new Misuse(
    `${file} has no ${what} that is a module. ` +
      (others.length > 0 ? `Pass --export with one of: ${others.join(', ')}.` : 'Export what defineModule gives.'),
  );
}
