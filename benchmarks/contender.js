// One library in a process of its own. It times whichever workload its parent names.
import { calibrate } from './timing.js';
import * as workloads from './workloads.js';

const [kind, name] = process.argv.slice(2);
const library = { ...(await import(`./${kind}/${name}.js`)) };
const timers = {};
for (const [row, setUp] of Object.entries(workloads[kind])) {
  if (!library.skips?.includes(row)) timers[row] = await calibrate(await setUp(library));
}
process.on('message', async (row) => process.send({ time: await timers[row]?.() }));
process.send({});
