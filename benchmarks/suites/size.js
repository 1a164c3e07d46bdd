import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { figure, median, printTable } from '../timing.js';

const cwd = fileURLToPath(new URL('..', import.meta.url));
const evaluate = (script) =>
  Number(execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script], { cwd }));

function bundle(contents) {
  const options = { bundle: true, minify: true, format: 'esm', platform: 'browser', target: 'es2022', write: false };
  return gzipSync(buildSync({ ...options, stdin: { contents, resolveDir: cwd } }).outputFiles[0].contents, { level: 9 })
    .length;
}

const session = (name) =>
  evaluate(`
    const library = await import('./containers/${name}.js');
    const { container, keys } = (await import('./workloads.js')).scopedSetup(library);
    const sessions = Array(50_000).fill(null);
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed);
    const before = used();
    for (let i = 0; i < sessions.length; i++) {
      sessions[i] = library.open(container);
      for (const key of keys) library.getIn(sessions[i], key);
    }
    console.log(Math.round((used() - before) / sessions.length));`);

const importing = (specifier) =>
  evaluate(`const t = performance.now(); await import('${specifier}'); console.log(performance.now() - t)`);
const imports = Array.from({ length: 11 }, () => ['../dist/index.js', 'rxjs', 'inversify'].map(importing));
const [ours, rxjs, inversify] = [0, 1, 2].map((column) => median(imports.map((round) => round[column])));

const against = (value, target) => [
  target.toLocaleString('en'),
  value.toLocaleString('en') + (value > target ? ', **missed**' : ''),
];

printTable(
  ['Size', 'Target', 'beanbus', 'Peer'],
  [
    [
      'Heap of a live session with 3 beans, bytes',
      ...against(session('beanbus'), 800),
      `inferdi ${session('inferdi')}`,
    ],
    [
      'Browser bundle of container and bus with RxJS, gzipped bytes',
      ...against(bundle("export { Container, token, inject } from '../dist/index.js'"), 36_000),
      `inversify ${bundle("export { Container, inject, injectable } from 'inversify'").toLocaleString('en')}`,
    ],
    [
      'RxJS within that',
      '',
      bundle("export { Observable, Subject, Subscription } from 'rxjs'").toLocaleString('en'),
      '',
    ],
    ['`beanbus/bus` with RxJS', ...against(bundle("export * from '../dist/integrations/bus/index.js'"), 12_000), ''],
    ['One annotation alone', '', bundle("export { Singleton } from '../dist/index.js'").toLocaleString('en'), ''],
    ['The bundle with every export', '', bundle("export * from '../dist/index.js'").toLocaleString('en'), ''],
    [
      'Import in Node, as a share of importing `rxjs`',
      ...against(Number((ours / rxjs).toFixed(2)), 0.6),
      `${figure(ours)} ms; RxJS ${figure(rxjs)}, inversify ${figure(inversify)}`,
    ],
  ],
);
