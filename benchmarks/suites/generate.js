// Times `beanbus generate` against checking the same project with TypeScript, each as a whole process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { figure, median, milliseconds, printTable } from '../timing.js';

const [beanbus, tsc] = ['dist/integrations/cli/main.js', 'node_modules/typescript/bin/tsc'].map((path) =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url)),
);
const [TARGET, ROUNDS] = [1.5, 3];

/** A file with an interface, and a class that implements it and takes up to three earlier ones. */
function source(index) {
  const deps = [...new Set([index >> 1, index >> 2, Math.floor(index / 3)])].filter((dep) => dep < index);
  return `${deps.map((dep) => `import type { Service${dep} } from './service-${dep}.js';`).join('\n')}

export interface Service${index} {
  run(input: number): number;
}

/** @ApplicationScoped */
export class Default${index} implements Service${index} {
  constructor(${deps.map((dep) => `private readonly service${dep}: Service${dep}`).join(', ')}) {}

  run(input: number): number {
    return ${['input', ...deps.map((dep) => `this.service${dep}.run(input)`)].join(' + ')};
  }
}
`;
}

async function measure(count) {
  const cwd = mkdtempSync(join(tmpdir(), 'beanbus-bench-'));
  try {
    mkdirSync(join(cwd, 'src'));
    for (let index = 0; index < count; index++) writeFileSync(join(cwd, `src/service-${index}.ts`), source(index));
    const compilerOptions = { strict: true, target: 'es2022', module: 'nodenext', skipLibCheck: true, types: [] };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
    // The output is outside src/, so that tsc is not given more to check.
    const generate = [beanbus, 'generate', '--out', 'beans.gen.ts'];
    const commands = [[tsc, '--noEmit'], generate, [...generate, '--static']];
    const times = commands.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [i, args] of commands.entries()) {
        times[i].push(await milliseconds(() => execFileSync(process.execPath, args, { cwd })));
      }
    }
    return times.map(median);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const rows = [];
for (const count of [1000, 10_000]) {
  const [checking, ...ours] = await measure(count);
  const cells = ours.map(
    (time) => `${figure(time)} ms, ${figure(time / checking)} ×${time / checking > TARGET ? ', **missed**' : ''}`,
  );
  rows.push([`${count.toLocaleString('en')} classes, one a file`, `${TARGET} ×`, ...cells, `${figure(checking)} ms`]);
}
printTable(['Generating for', 'Target', 'The module', 'The injector', '`tsc --noEmit`'], rows);
