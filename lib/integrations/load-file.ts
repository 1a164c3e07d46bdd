// Loads a user's JavaScript or TypeScript file, for the command and for worker threads.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export type Exports = Record<string, unknown>;

export class MissingLoader extends Error {}

type Loaders = [typeof import('tsx/esm/api'), typeof import('tsx/cjs/api')];

let loaders: Promise<Loaders | undefined> | undefined;
let importsTypeScript = false;

function isInEsmPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && isInEsmPackage(dirname(folder));
}

async function findLoaders(): Promise<Loaders | undefined> {
  try {
    const found = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
    found[1].register();
    return found;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

async function loadTypeScript(url: string): Promise<Exports> {
  const [esm] = (await (loaders ??= findLoaders())) ?? [];
  if (!esm) {
    // Newer runtimes read some TypeScript themselves.
    return import(url).catch((error: Error) => {
      throw new MissingLoader(
        `Loading TypeScript needs tsx. Run "npm install --save-dev tsx", or pass the compiled JavaScript. (${error.message})`,
      );
    });
  }
  const file = fileURLToPath(url);
  // With a loader's hooks on, Node cannot import CommonJS that requires an ES module.
  if (file.endsWith('.cts') || !(file.endsWith('.mts') || isInEsmPackage(dirname(file)))) {
    return { default: createRequire(file)(file) as unknown };
  }
  if (!importsTypeScript) esm.register();
  importsTypeScript = true;
  return import(url);
}

/** The file's exports. Those of a CommonJS file, which arrive as its default export, are given by their own names. */
export async function loadFile(url: string): Promise<Exports> {
  const exported = /\.[cm]?tsx?$/.test(new URL(url).pathname)
    ? await loadTypeScript(url)
    : ((await import(url)) as Exports);
  const inner = exported.default as Exports | undefined;
  return inner?.__esModule ? inner : { ...(typeof inner === 'object' ? inner : {}), ...exported };
}
