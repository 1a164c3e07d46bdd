import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { figure, median, printTable } from '../timing.js';

const servers = [];
for (const mode of ['without', 'storage', 'with']) {
  const child = fork(new URL('../server.js', import.meta.url), [mode]);
  servers.push({ child, port: (await once(child, 'message'))[0], rates: [] });
}
try {
  for (let round = 0; round < 9; round++) {
    for (const { port, rates } of servers) {
      const result = await autocannon({
        url: `http://127.0.0.1:${port}`,
        duration: 2,
        headers: { 'x-user': 'ann' },
        expectBody: 'cart',
      });
      assert.equal(result.errors + result.mismatches + result.non2xx, 0);
      rates.push(result.requests.total / result.duration);
    }
  }
} finally {
  for (const { child } of servers) child.kill();
}
const [without, storage, using] = servers.map(({ rates }) => rates);
const ratio = median(using.map((rate, round) => rate / storage[round]));
printTable(
  ['Express', 'Alone', 'With a bare `AsyncLocalStorage.run`', 'With the middleware', 'Target', 'Ratio'],
  [
    [
      'Requests a second',
      ...[without, storage, using].map(median).map(figure),
      '0.95',
      ratio.toFixed(2) + (ratio < 0.95 ? ', **missed**' : ''),
    ],
  ],
);
