// Runs the named suites, or all of them, each in a fresh process. They print Markdown tables.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const folder = new URL('suites/', import.meta.url);
const suites = readdirSync(folder).map((file) => file.replace('.js', ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;
if (!chosen.every((name) => suites.includes(name))) throw new Error(`The suites are: ${suites.join(', ')}.`);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of chosen) {
  execFileSync(process.execPath, ['--expose-gc', fileURLToPath(new URL(`${name}.js`, folder))], { stdio: 'inherit' });
}
