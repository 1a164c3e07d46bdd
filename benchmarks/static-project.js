// Runs `beanbus generate --static` on the fixtures' beans, as a user would.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';

const command = fileURLToPath(new URL('../dist/integrations/cli/main.js', import.meta.url));
const TAGS = {
  singleton: '@Singleton',
  shared: '@ApplicationScoped',
  dependent: '@Dependent',
  scoped: '@Scoped request',
};

export const toJavaScript = (source) => transformSync(source, { loader: 'ts', target: 'es2022' }).code;

/** The beans as TypeScript. With no `entrypoints`, each has a getter. */
export function sourceOf(beans, entrypoints = []) {
  const classOf = (bean) => `/** ${TAGS[bean.life]} ${entrypoints.includes(bean) ? '@Entrypoint' : ''} */
    export class ${bean.name} {
      constructor(${bean.deps.map(({ name }, i) => `readonly dep${i}: ${name}`).join()}) {}
      ${bean.life === 'scoped' ? '[Symbol.dispose]() {}' : ''}
    }`;
  return beans.map(classOf).join('\n');
}

/** The injector for `source` as JavaScript, which imports `./beans.js`. */
export function injectorFor(source) {
  const folder = mkdtempSync(join(tmpdir(), 'beanbus-static-'));
  try {
    const compilerOptions = { strict: true, target: 'es2022', module: 'nodenext', types: [] };
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    writeFileSync(join(folder, 'beans.ts'), source);
    execFileSync(process.execPath, [command, 'generate', '--static'], { cwd: folder });
    return toJavaScript(readFileSync(join(folder, 'beans.gen.ts'), 'utf8'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
