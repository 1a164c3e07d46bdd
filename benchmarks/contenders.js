// Races libraries against each other, each in a process of its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';

/** One process can be slow for all its life, by its core or by how it was compiled, so each library gets several. */
const [PROCESSES, ROUNDS] = [5, 5];

async function reply(child) {
  const abandon = new AbortController();
  const exited = once(child, 'exit', abandon).then(() => Promise.reject(new Error('A contender failed.')));
  return (await Promise.race([once(child, 'message'), exited]).finally(() => abandon.abort()))[0].time;
}

/** Gives each round's time, by row and library. They take turns, so that a busy moment falls on all alike. */
export async function timeContenders(kind, names, rows) {
  const times = Object.fromEntries(rows.map((row) => [row, Object.fromEntries(names.map((name) => [name, []]))]));
  for (let run = 0; run < PROCESSES; run++) {
    const children = new Map();
    for (const name of names) {
      children.set(name, fork(new URL('contender.js', import.meta.url), [kind, name]));
      await reply(children.get(name));
    }
    for (const row of rows) {
      for (let round = 0; round < ROUNDS; round++) {
        for (const [name, child] of children) times[row][name].push(await (child.send(row), reply(child)));
      }
    }
    for (const child of children.values()) child.disconnect();
  }
  return times;
}
