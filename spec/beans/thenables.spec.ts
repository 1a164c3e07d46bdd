import { runInNewContext } from 'node:vm';
import { BeanCreationError, BeanNotReadyError, InvalidArgumentError, token } from 'beanbus';
import { expect } from 'chai';
import { deferred, inScopes, MADE, makeContainer, rejection, reported, thrown, tick } from '../support/helpers.js';

/** A promise of another library's, such as Bluebird's. */
const foreign = (promise) => ({ then: (...on) => promise.then(...on), catch: (on) => promise.catch(on) });

describe('a promise of another kind', () => {
  const Db = token('Db');
  let c;
  beforeEach(() => (c = makeContainer()));

  inScopes(MADE, (register) => {
    const hooks = {
      postConstruct: (postConstruct) => register(c, Db, () => ({ up: true }), { postConstruct }),
      onPostConstruct: (onPostConstruct) => register(c, Db, () => ({ up: true, onPostConstruct })),
    };
    for (const [name, withHook] of Object.entries(hooks)) {
      it(`is awaited from ${name}`, async () => {
        const gate = deferred();
        withHook(() => foreign(gate.promise));
        thrown(() => c.get(Db), BeanNotReadyError);
        gate.resolve();
        expect((await c.getAsync(Db)).up).to.equal(true);
      });

      it(`fails the bean from ${name}`, async () => {
        withHook(() => ({ then: (_, reject) => reject(new Error('no table')) }));
        expect((await rejection(c.getAsync(Db), BeanCreationError)).cause.message).to.equal('no table');
      });
    }

    it('stays a value if it is the bean, also when a hook gives that back', () => {
      const app = { then: () => expect.fail('awaited'), onPostConstruct: () => app };
      expect(register(c, Db, () => app, { postConstruct: (it) => it }).get(Db)).to.equal(app);
    });
  });

  const promises = {
    native: async () => false,
    "another realm's": runInNewContext('async () => false'),
    foreign: () => foreign(Promise.resolve(false)),
  };
  for (const [kind, ask] of Object.entries(promises)) {
    it(`is refused by name from a predicate or a decorator: ${kind}`, () => {
      const refuses = (name, work) => expect(thrown(work, InvalidArgumentError).message).to.include(name);
      c.events.subscribe(Db, () => expect.fail('let through'), { filter: ask });
      refuses('The filter of a subscriber of Db gave a promise', () => c.events.fire(Db, 1));
      refuses('registerIf', () => c.registerObject(Db, 1, { registerIf: ask }));
      refuses('registerIf', () => c.streams.subscribe(Db, ask, { registerIf: ask }));
      refuses('A decorator of Db gave a promise', () => c.registerObject(Db, {}, { decorators: [ask] }));
      refuses('The where of interceptAll', () => c.interceptAll({}, ask).registerObject(Db, 1));
    });
  }

  it("is followed from an isolate's detach", async () => {
    const attach = () => ({ run() {}, detach: () => foreign(Promise.reject(new Error('stuck'))) });
    c.events.subscribeIsolate(Db, { concurrency: 1, attach }).unsubscribe();
    await tick();
    expect(reported().map(String)).to.eql(['Error: stuck']);
  });
});
