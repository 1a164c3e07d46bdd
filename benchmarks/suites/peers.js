import { timeContenders } from '../contenders.js';
import { figure, median, printTable } from '../timing.js';

const races = {
  containers: {
    peers: ['inferdi', 'ditox', 'inversify', 'typed-inject', 'tsyringe', 'awilix'],
    rows: {
      warm: ['Warm get, rotating over 100 beans', 1.05],
      dependent: ['A dependent with no deps', 1.1],
      tree: ['A tree of 8 dependents and 2 shared beans, by `deps`', 1],
      treeByFactory: ['The tree, by `useFactory`', 2.2],
      treeByInject: ['The tree, by `inject`', 2.2],
      treeByResolver: ['The tree, by resolver', 2.2],
      treeByAnnotations: ['The tree, by scope annotations', 2.2],
      treeByFields: ['The tree, by `@Inject` fields', 2.2],
      contextWithDeps: ['Open a context, get 3 disposable beans that take 2 shared ones, destroy it', 0.7],
      context: ['The same with no deps', 1],
      register: ['Register 1,000 beans and get each once', 1, 'inferdi'],
    },
  },
  emitters: {
    peers: ['eventemitter3', 'node-events', 'tseep', 'rxjs-subject'],
    rows: {
      fire1: ['Fire to 1 handler, rotating over 20 keys', 1, 'eventemitter3'],
      fire10: ['Fire to 10 handlers', 1.2, 'eventemitter3'],
    },
  },
};

/** PEERS, a comma-separated list, narrows the field for a quick run. */
for (const [kind, { peers: all, rows }] of Object.entries(races)) {
  const peers = all.filter((name) => process.env.PEERS?.split(',').includes(name) ?? true);
  if (peers.length === 0) continue;
  const names = ['beanbus', ...peers, 'hand-wired'];
  const timesByRow = await timeContenders(kind, names, Object.keys(rows));
  const table = [];
  for (const [row, [title, target, fixedRival]] of Object.entries(rows)) {
    const times = timesByRow[row];
    const rival = fixedRival ?? peers.toSorted((a, b) => median(times[a]) - median(times[b]))[0];
    const ratio = median(times.beanbus.map((time, round) => time / times[rival][round]));
    const verdict = `${ratio.toFixed(2)} × ${rival}${ratio > target ? ', **missed**' : ''}`;
    table.push([title, String(target), verdict, ...Object.values(times).map((each) => figure(median(each)))]);
  }
  printTable(['Work, ns', 'Target', 'Ratio', ...names], table);
}
