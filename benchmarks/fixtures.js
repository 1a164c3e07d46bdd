// The application that every library is given. Each class, factory and handler is compiled from source text of its
// own, as in a real program: closures of one function would share type feedback, and flatter every call site.
import { runInThisContext } from 'node:vm';

export const tally = { released: 0, heard: 0 };
let compiled = 0;

export function compile(source, scope = {}) {
  const make = runInThisContext(`(${Object.keys(scope).join()}) => ${source}`, {
    filename: `generated-${compiled++}.js`,
  });
  return make(...Object.values(scope));
}

/** `life` is 'shared', 'dependent' or 'scoped'. A scoped bean is disposable. */
export function bean(life, ...deps) {
  const name = `Bean${compiled}`;
  const parameters = deps.map((dep) => dep.name);
  const fields = parameters.map((each) => `this.${each} = ${each};`).join('');
  const release = life === 'scoped' ? 'dispose() { tally.released++; } [Symbol.dispose]() { tally.released++; }' : '';
  const type = compile(`class ${name} { constructor(${parameters.join()}) { this.id = 1; ${fields} } ${release} }`, {
    tally,
  });
  return { name, life, deps, type };
}

export const several = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** A function of `parameters` that constructs the bean. `access(i)` is the code that gives the dep keyed by `keys[i]`. */
export function factory({ type, deps }, parameters, access, keys = []) {
  const scope = { type, ...Object.fromEntries(keys.map((key, i) => [`key${i}`, key])) };
  return compile(`(${parameters}) => new type(${deps.map((_, i) => access(`key${i}`, i)).join()})`, scope);
}

/** Eight dependents over two shared beans, the root last. */
export function tree() {
  const shared = [bean('shared'), bean('shared')];
  const leaves = [bean('dependent', shared[0]), bean('dependent', shared[1]), bean('dependent'), bean('dependent')];
  const branches = [
    bean('dependent', leaves[0], leaves[1]),
    bean('dependent', leaves[2], shared[0]),
    bean('dependent', leaves[3]),
  ];
  return [...shared, ...leaves, ...branches, bean('dependent', ...branches)];
}

export function handler() {
  return compile('(event) => { tally.heard += event.id; }', { tally });
}
