// The injector of `beanbus generate --static`, beside hand-wired code and the fastest peer.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { timeContenders } from '../contenders.js';
import { tree } from '../fixtures.js';
import { injectorFor, sourceOf, toJavaScript } from '../static-project.js';
import { figure, median, milliseconds, printTable } from '../timing.js';

const ROUNDS = 15;
/** PEERS, a comma-separated list, narrows the field for a quick run. */
const peers = process.env.PEERS?.split(',') ?? ['inferdi', 'ditox', 'inversify', 'typed-inject', 'tsyringe', 'awilix'];
const folder = mkdtempSync(join(tmpdir(), 'beanbus-static-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const write = (files) => Object.entries(files).forEach(([name, text]) => writeFileSync(join(folder, name), text));

/** Takes turns, so that a busy moment falls on all alike. */
async function race(title, target, timers) {
  const times = Object.fromEntries(Object.keys(timers).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, time] of Object.entries(timers)) times[name].push(await time());
  }
  return rowOf(title, target, times);
}

function rowOf(title, target, times) {
  const { static: ours, 'hand-wired': hand, ...others } = times;
  const [peer] = Object.keys(others).sort((a, b) => median(times[a]) - median(times[b]));
  const ratio = median(ours.map((time, round) => time / hand[round]));
  const verdict = `${ratio.toFixed(2)}${ratio > target ? ', **missed**' : ''}`;
  return [title, target, verdict, figure(median(ours)), figure(median(hand)), `${peer} ${figure(median(times[peer]))}`];
}

async function warmRows() {
  const times = await timeContenders(
    'containers',
    ['static', 'hand-wired', ...peers],
    ['tree', 'context', 'contextWithDeps'],
  );
  return [
    rowOf('A tree of 8 dependents and 2 shared beans, ns', 1.5, times.tree),
    rowOf('Open a request, get 3 disposable beans, destroy it, ns', 4, times.context),
    rowOf('The same where each takes 2 shared beans, ns', 4, times.contextWithDeps),
  ];
}

/** Each bean once, in order, by plain `new`. */
function handWired(beans) {
  const lines = beans.map(
    ({ name, deps }) => `const a${name} = new ${name}(${deps.map((dep) => `a${dep.name}`).join()});`,
  );
  return `import { ${beans.map(({ name }) => name).join()} } from './beans.js';\n${lines.join('\n')}
    globalThis.root = a${beans.at(-1).name};`;
}

function coldRow() {
  const beans = [];
  for (let i = 0; i < 1000; i++) {
    beans.push({ name: `Bean${i}`, life: 'singleton', deps: i < 2 ? [] : [beans[i >> 1], beans[i - 1]] });
  }
  const source = sourceOf(beans, beans.slice(-1));
  const registrations = beans.map(
    ({ name, deps }) => `['${name}', ${name}, [${deps.map((dep) => `'${dep.name}'`).join()}]]`,
  );
  write({
    'package.json': '{ "type": "module" }',
    'beans.js': toJavaScript(source),
    'static.js': `${injectorFor(source)}\nglobalThis.root = (await Injector.create()).bean999;`,
    'hand-wired.js': handWired(beans),
    'inferdi.js': `import { Container } from '${import.meta.resolve('@inferdi/inferdi')}';
      import { ${beans.map(({ name }) => name).join()} } from './beans.js';
      const container = new Container();
      for (const [name, type, deps] of [${registrations.join()}]) container.registerClass(name, type, deps, 'singleton').get(name);`,
  });
  const timer = (name) => [
    name,
    () => milliseconds(() => execFileSync(process.execPath, [join(folder, `${name}.js`)])),
  ];
  return race(
    'A cold process that builds 1,000 beans, ms',
    1.5,
    Object.fromEntries(['static', 'hand-wired', 'inferdi'].map(timer)),
  );
}

function gzipped(contents) {
  const options = { bundle: true, minify: true, format: 'esm', target: 'es2022', write: false };
  const [bundle] = buildSync({ ...options, stdin: { contents, resolveDir: folder } }).outputFiles;
  return gzipSync(bundle.contents, { level: 9 }).length;
}

/** What the injector adds to a bundle of the beans alone. */
function shareOf(source) {
  write({ 'beans.js': toJavaScript(source), 'injector.js': injectorFor(source) });
  const beans = "export * from './beans.js';";
  return gzipped(`${beans} export { Injector } from './injector.js';`) - gzipped(beans);
}

function sizeRows() {
  const beans = tree();
  const plain = sourceOf(beans, beans.slice(-1));
  const root = beans.at(-1);
  const scoped = sourceOf([...beans.slice(0, -1), { ...root, life: 'scoped' }]);
  const slow = plain.replace('constructor()', 'async onPostConstruct() {} constructor()');
  const row = (title, source, target) => {
    const bytes = shareOf(source);
    return [
      title,
      target?.toLocaleString('en') ?? '',
      bytes.toLocaleString('en') + (bytes > target ? ', **missed**' : ''),
    ];
  };
  return [
    row('The tree of 10 beans', plain, 2000),
    row('With a disposable bean in a request context', scoped, 2000),
    row('With an asynchronous shared bean', slow),
  ];
}

printTable(
  ['Static injector', 'Target', '× hand-wired', 'static', 'hand-wired', 'Fastest peer'],
  [...(await warmRows()), await coldRow()],
);
printTable(["The injector's share of a browser bundle", 'Target', 'Gzipped bytes'], sizeRows());
