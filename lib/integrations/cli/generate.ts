// `beanbus generate`: runs the generator, and writes or compares its output.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type * as Generator from '../../generator/generate.js';
import { Misuse, type Outcome } from './outcome.js';
import { watch } from './watch.js';

interface Options extends Generator.GenerateOptions {
  readonly check?: boolean;
  readonly watch?: boolean;
}

const INSTALL = 'Run: npm install --save-dev ts-morph@latest';

/** The compiler takes a good part of a second to load, so the other commands do without it. */
async function loadGenerator(): Promise<typeof Generator> {
  const { ts } = await import('ts-morph').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Misuse(`generate reads your source with ts-morph, which is not installed. ${INSTALL}`);
  });
  if (parseInt(ts.version) < 6) throw new Misuse(`generate needs ts-morph 28 or later. ${INSTALL}`);
  return import('../../generator/generate.js');
}

/** A bundler that watches the file never sees half of it. */
function replaceFile(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, text);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function count(amount: number, thing: string): string {
  return `${amount} ${thing}${amount === 1 ? '' : 's'}`;
}

function save(generator: typeof Generator, { out, text, model }: Generator.Generated, check = false): Outcome {
  const path = generator.showPath(out);
  const former = existsSync(out) ? readFileSync(out, 'utf8') : '';
  if (former.trim() !== '' && !generator.isGenerated(former)) {
    throw new Misuse(
      `${path} was not written by beanbus generate, so it is left alone. Delete it, or choose another --out.`,
    );
  }
  // Git may have checked the file out with CRLF.
  if (former.replace(/^\uFEFF|\r(?=\n)/g, '') === text) return [0, `${path} is up to date.`];
  if (check) return [1, `${path} is ${former ? 'stale' : 'missing'}. Run the same command without --check.`];
  replaceFile(out, text!);
  return [0, `Wrote ${count(model!.beans.length, 'bean')} to ${path}.`];
}

async function runOnce(generator: typeof Generator, options: Options, memory: Generator.Memory): Promise<Outcome> {
  try {
    const generated = await generator.generate(options, memory);
    const { problems, notes } = generated;
    const [code, verdict] =
      problems.length > 0
        ? [
            1,
            `${problems.map(generator.showProblem).join('\n\n')}\n\n${count(problems.length, 'problem')}. Nothing was written.`,
          ]
        : save(generator, generated, options.check);
    return [code, [...notes, verdict].join('\n')];
  } catch (error) {
    const isUsers = error instanceof generator.BadProject || 'syscall' in (error as Error);
    throw isUsers ? new Misuse((error as Error).message) : error;
  }
}

/** With `--watch` it goes on until the process is stopped, and reports each run to `print`. */
export async function runGenerate(options: Options, print: (text: string) => void): Promise<Outcome> {
  if (options.check && options.watch) throw new Misuse('Choose one of --check and --watch.');
  if (options.out !== undefined && !/(?<!\.d)\.[cm]?ts$/.test(options.out)) {
    throw new Misuse('--out names a TypeScript file, such as src/beans.gen.ts.');
  }
  const generator = await loadGenerator();
  const memory = new generator.Memory();
  if (!options.watch) return runOnce(generator, options, memory);
  let last: Outcome | undefined;
  return watch(memory, async () => {
    const outcome = await runOnce(generator, options, memory).catch((error: Error): Outcome => {
      // With no tsconfig there is nothing to watch.
      if (memory.inputs.size === 0) throw error;
      return [2, `beanbus: ${error instanceof Misuse ? error.message : error.stack}`];
    });
    const isRepeat =
      outcome[0] === 0 ? last?.[0] === 0 && outcome[1].endsWith('is up to date.') : last?.[1] === outcome[1];
    if (!isRepeat) print(outcome[1]);
    last = outcome;
  });
}
