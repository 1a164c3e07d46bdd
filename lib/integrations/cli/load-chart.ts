import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { CHART } from '../../graph/chart-key.js';
import type { Chart } from '../../graph/chart.js';

/** A mistake in how the command was called. */
export class Misuse extends Error {}

type Exports = Record<string, unknown>;
type Charted = { [CHART]: (options: { environment: string | undefined }) => Promise<Chart> };

function isModule(value: unknown): value is Charted {
  return typeof value === 'object' && value !== null && CHART in value;
}

function isInEsmPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && isInEsmPackage(dirname(folder));
}

/** How to load the file. With a loader's hooks on, Node cannot import CommonJS that requires an ES module. */
async function loaderFor(file: string): Promise<() => Promise<Exports>> {
  const load = (): Promise<Exports> => import(pathToFileURL(file).href);
  if (!/\.[cm]?tsx?$/.test(file)) return load;
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]).catch(
    (error: { code?: string }) => {
      if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
      throw new Misuse(
        'Loading TypeScript needs tsx. Run "npm install --save-dev tsx", or pass the compiled JavaScript file.',
      );
    },
  );
  cjs.register();
  if (file.endsWith('.cts') || !(file.endsWith('.mts') || isInEsmPackage(dirname(file)))) {
    return async () => ({ default: createRequire(file)(file) as unknown });
  }
  esm.register();
  return load;
}

async function exportsOf(file: string): Promise<Exports> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new Misuse(
      `There is no file ${resolve(file)}. Pass the JavaScript or TypeScript file that exports your module.`,
    );
  }
  const load = await loaderFor(resolve(file));
  try {
    const exported = await load();
    // A CommonJS file's exports arrive as its default export.
    return isModule(exported.default) ? exported : { ...exported, ...(exported.default as Exports) };
  } catch (error) {
    throw new Misuse(`${file} could not be loaded. Check that it runs by itself.\n${inspect(error)}`);
  }
}

export async function loadChart(file: string, name: string, environment: string | undefined): Promise<Chart> {
  const exported = await exportsOf(file);
  const module = exported[name];
  if (isModule(module)) return module[CHART]({ environment });
  const others = Object.keys(exported).filter((each) => isModule(exported[each]));
  const what = name === 'default' ? 'default export' : `export "${name}"`;
  throw new Misuse(
    `${file} has no ${what} that is a module. ` +
      (others.length > 0 ? `Pass --export with one of: ${others.join(', ')}.` : 'Export what defineModule gives.'),
  );
}
