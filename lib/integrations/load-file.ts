// Loads a user's JavaScript or TypeScript file, for the command and for worker threads.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findTsconfig } from './find-tsconfig.js';

export type Exports = Record<string, unknown>;

export class MissingLoader extends Error {}

type Loaders = [typeof import('tsx/esm/api'), typeof import('tsx/cjs/api')];

let loaders: Promise<Loaders | undefined> | undefined;
let requiresTypeScript = false;
let importsTypeScript = false;

function isTypeScript(url: string): boolean {
  return /\.[cm]?tsx?$/.test(new URL(url).pathname);
}

function isInEsmPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && isInEsmPackage(dirname(folder));
}

async function findLoaders(): Promise<Loaders | undefined> {
  try {
    return await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

async function loadTypeScript(url: string): Promise<Exports> {
  const [esm, cjs] = (await (loaders ??= findLoaders())) ?? [];
  if (!esm || !cjs) {
    // Newer runtimes read some TypeScript themselves.
    return import(url).catch((error: Error) => {
      throw new MissingLoader(
        `Loading TypeScript needs tsx. Run "npm install --save-dev tsx", or pass the compiled JavaScript. (${error.message})`,
      );
    });
  }
  const file = fileURLToPath(url);
  // Left to itself, tsx takes the tsconfig.json of the working folder. Its CommonJS hooks have no option for another.
  const tsconfig = findTsconfig(file, process.env.TSX_TSCONFIG_PATH);
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  if (!requiresTypeScript) cjs.register();
  requiresTypeScript = true;
  // With a loader's hooks on, Node cannot import CommonJS that requires an ES module.
  if (file.endsWith('.cts') || !(file.endsWith('.mts') || isInEsmPackage(dirname(file)))) {
    return { default: createRequire(file)(file) as unknown };
  }
  if (!importsTypeScript) esm.register({ tsconfig });
  importsTypeScript = true;
  return import(url);
}

/** The environment for a thread that loads the file. In an app that tsx runs, a thread has tsx on before its first line. */
export function environmentFor(url: string): { env?: NodeJS.ProcessEnv } {
  try {
    const tsconfig = isTypeScript(url) && findTsconfig(fileURLToPath(url), process.env.TSX_TSCONFIG_PATH);
    return tsconfig ? { env: { ...process.env, TSX_TSCONFIG_PATH: tsconfig } } : {};
  } catch {
    // The thread meets the same fault, and fails the delivery with it.
    return {};
  }
}

/** The file's exports. Those of a CommonJS file, which arrive as its default export, are given by their own names. */
export async function loadFile(url: string): Promise<Exports> {
  const exported = isTypeScript(url) ? await loadTypeScript(url) : ((await import(url)) as Exports);
  const inner = exported.default as Exports | undefined;
  return inner?.__esModule ? inner : { ...(typeof inner === 'object' ? inner : {}), ...exported };
}
