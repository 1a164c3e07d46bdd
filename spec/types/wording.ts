// Compares a compiler's messages with the words that the files in mistakes/ ask for.
import { readFileSync } from 'node:fs';

const source = readFileSync('spec/types/mistakes/registering.ts', 'utf8');
const otherMethods = ['registerSingleton(', 'registerDependent(', 'registerSession(', "registerScoped('job', "];
const repeated = source.match(/^\/\/ → .*\nddi\.registerApplication\(.*\n/gm).join('');

/** The wrong calls, on every register method. */
export const mistakes = source + otherMethods.map((call) => repeated.replaceAll('registerApplication(', call)).join('');

/** The wrong annotations. */
export const wrongAnnotations = readFileSync('spec/types/mistakes/annotating.ts', 'utf8');

/** The compiler itself adds a line for each level at which it compares a variable, or a `dependsOn` entry. */
function boundOn(call) {
  return /swapped|dependsOn/.test(call) ? { lines: 9, characters: 1100 } : { lines: 4, characters: 380 };
}

/** What is amiss in the output of `tsc` for `file`: each call must have one short error that holds its words. */
export function wordingFaults(output, file = mistakes) {
  const errors = output
    .trim()
    .split(/\n(?=\S)/)
    .map((text) => ({ line: Number(/\((\d+),\d+\)/.exec(text)?.[1]), text: text.replace(/^.*?: error /, '') }));
  const lines = file.split('\n');
  const wordsFor = (line) => /^ *\/\/ → (.*)/.exec(lines[line - 2])?.[1];
  const faults = errors.filter(({ line }) => !wordsFor(line)).map(({ text }) => `Unexpected: ${text}`);

  lines.forEach((call, index) => {
    const words = wordsFor(index + 1);
    if (!words) return;
    // A factory's parameter that has no dep has no type either, which the compiler rightly reports as well.
    const found = errors.filter(({ line, text }) => line === index + 1 && !text.startsWith('TS7006'));
    const text = found.map((error) => error.text).join('\n');
    const bound = boundOn(call);
    if (found.length !== 1 || !text.includes(words)) faults.push(`${call} should say ${words}, not: ${text}`);
    else if (text.split('\n').length > bound.lines || text.length > bound.characters) {
      faults.push(`${call} says too much: ${text}`);
    }
  });
  return faults;
}
