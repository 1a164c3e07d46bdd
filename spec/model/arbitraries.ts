import fc from 'fast-check';

/** MODEL_RUNS and MODEL_SEED give a longer or another run. */
export const settings = { numRuns: Number(process.env.MODEL_RUNS ?? 500), seed: Number(process.env.MODEL_SEED ?? 1) };

export const KEYS = 6;
const key = fc.nat(KEYS - 1);
const pick = fc.nat(5);
const mostly = (usual, weight, ...others) => fc.constantFrom(...Array(weight).fill(usual), ...others);
const scope = fc.constantFrom('singleton', 'application', 'session', 'request', 'dependent', 'dependent');

export const beanSpec = fc.record({
  key,
  scope,
  form: fc.constantFrom('class', 'factory', 'record', 'resolver', 'inject'),
  /** How it shares its key with others. */
  choice: mostly(
    {},
    8,
    { multi: true },
    { multi: true },
    { multi: true, primary: true },
    { qualifier: 'q', primary: true },
  ),
  /** Whether it takes the key `Events`, and subscribes. */
  listens: mostly(false, 2, true),
  deps: fc.array(fc.record({ key, how: mostly('optional', 3, 'direct', 'direct', 'all') }), { maxLength: 3 }),
  making: mostly('now', 16, ...Array(8).fill('late'), 'throws', 'rejects'),
  starting: mostly('none', 20, 'now', 'now', 'late', 'late', 'late', 'throws', 'rejects'),
  ending: mostly('now', 3, 'none', 'none', 'late', 'late', 'throws', 'rejects'),
  /** What its constructor or its release does to the container, without awaiting it. */
  meddling: fc.oneof(
    { weight: 5, arbitrary: fc.constant(undefined) },
    {
      weight: 1,
      arbitrary: fc.record({
        key,
        in: fc.constantFrom('making', 'ending'),
        way: mostly('dispose', 3, 'destroy', 'destroy', 'popLayer', 'close'),
      }),
    },
    { weight: 1, arbitrary: fc.record({ key, in: fc.constant('ending'), way: fc.constant('getAsync') }) },
  ),
  /** Most graphs would be knots of cycles, so most deps are turned to point one way. */
  acyclic: mostly(true, 9, false),
});

/** A handler or hook that may look a bean up, and then settles in some manner. */
const hook = fc.record({
  key: fc.option(key, { nil: undefined, freq: 2 }),
  manner: mostly('late', 2, 'now', 'now', 'throws', 'rejects'),
});
const layer = fc.constantFrom('a', 'b');

const operation = (kind, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({
    kind: fc.constant(kind),
    on: pick,
    then: fc.constantFrom('nothing', 'nothing', 'tick', 'quiet'),
    ...fields,
  }),
});

/** One bean a key, deps first, in scopes that let most of them be made. */
function layered(beans) {
  const lifetimes = ['request', 'session', 'application', 'singleton'];
  const kept = beans.filter((bean) => bean.scope !== 'dependent');
  const scopes = lifetimes.flatMap((each) => kept.flatMap((bean) => (bean.scope === each ? [each] : [])));
  return beans
    .map((bean, i) => ({ ...bean, key: i, scope: bean.scope === 'dependent' ? bean.scope : scopes.shift() }))
    .reverse();
}

export const scenario = fc.record({
  storage: fc.boolean(),
  beans: fc.array(beanSpec, { minLength: KEYS, maxLength: KEYS }).map(layered),
  onEnding: fc.option(hook, { nil: undefined, freq: 2 }),
  blocker: fc.option(hook, { nil: undefined, freq: 2 }),
  signedIn: mostly(2, 3, 0),
  modules: fc.array(
    fc.record({
      beans: fc.array(beanSpec, { maxLength: 3 }),
      importsPrevious: fc.boolean(),
      registering: mostly('now', 3, 'late', 'throws', 'rejects'),
    }),
    { minLength: 2, maxLength: 2 },
  ),
  operations: fc.array(
    fc.oneof(
      operation('get', 14, { key }),
      operation('getAsync', 24, { key }),
      operation('settle', 16),
      operation('register', 4, { bean: beanSpec }),
      operation('openRequest', 4),
      operation('endContext', 3, { way: fc.constantFrom('dispose', 'destroy', 'invalidate') }),
      operation('endBean', 4, { key, way: fc.constantFrom('dispose', 'dispose', 'dispose', 'destroy') }),
      operation('endScope', 2, { scope, way: fc.constantFrom('disposeScope', 'disposeScope', 'destroyScope') }),
      operation('module', 4, { which: fc.nat(1), way: fc.constantFrom('load', 'load', 'unload') }),
      operation('container', 4, {
        way: fc.constantFrom('pushLayer', 'popLayer', 'popLayer', 'resetLayer', 'createChild', 'allReady'),
      }),
      operation('pushLayer', 3, { layer, onPop: hook }),
      operation('dropLayer', 2, { layer }),
      operation('spare', 1, { key, way: mostly('dispose', 3, 'destroy', 'destroy', 'resetLayer', 'reset') }),
      operation('fire', 4, { key }),
      operation('fireJob', 3, { key }),
      operation('container', 1, { way: fc.constantFrom('reset', 'close') }),
    ),
    { minLength: 5, maxLength: 50, size: 'max' },
  ),
});
