export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function milliseconds(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Warms a loop up, and gives a function that times about 40 ms of it, in nanoseconds an operation. */
export async function calibrate(loop) {
  let count = 1;
  for (let spent = 0, took = 0; spent < 300; spent += took) {
    took = await milliseconds(() => loop(count));
    count = Math.max(1, Math.round(count * Math.min(2, 40 / took)));
  }
  return async () => ((await milliseconds(() => loop(count))) * 1e6) / count;
}

export function figure(value) {
  return value === undefined ? '' : Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });
}

export function printTable(head, rows) {
  console.log(`\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`);
}
