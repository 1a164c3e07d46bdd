import { token } from 'beanbus';
import { expect } from 'chai';
import { from, lastValueFrom, of, toArray } from 'rxjs';
import { makeContainer, reported, tick } from '../support/helpers.js';

describe('the source of streams.connect', () => {
  const N = token('N');
  /** As in a browser whose streams cannot be iterated. */
  const readerOnly = (stream) => ({ getReader: () => stream.getReader() });
  const sources = {
    'an Observable': () => of(1, 2),
    "another library's observable": () => ({
      '@@observable': () => ({ subscribe: (it) => (it.next(1), it.complete(), { unsubscribe() {} }) }),
    }),
    'an array-like': () => ({ length: 2, 0: 'a', 1: 'b' }),
    'a string': () => 'ab',
    'a Set': () => new Set([1, 2]),
    'a promise': async () => 1,
    'an async iterable': async function* () {
      yield* [1, 2];
    },
    'a stream with only a reader': () => readerOnly(ReadableStream.from([1, 2])),
  };

  for (const [kind, make] of Object.entries(sources)) {
    it(`may be ${kind}, which gives what RxJS would`, async () => {
      const [{ streams }, heard] = [makeContainer(), []];
      streams.subscribe(N, (value) => heard.push(value));
      const subscription = streams.connect(N, make());
      await tick();
      expect(heard).to.eql(await lastValueFrom(from(make()).pipe(toArray()))).and.not.empty;
      expect(subscription.closed).to.equal(true);
    });
  }

  for (const wrap of [
    (it) => it,
    async function* (it) {
      yield* it;
    },
  ]) {
    it(`is closed with the stream, ${wrap.constructor.name === 'Function' ? 'a generator' : 'an async one'} too`, async () => {
      const { streams } = makeContainer();
      let finished = false;
      function* endless() {
        try {
          for (;;) yield 1;
        } finally {
          finished = true;
        }
      }
      streams.subscribe(N, () => streams.close(N));
      streams.connect(N, wrap(endless()));
      await tick();
      expect(finished).to.equal(true);
    });
  }

  it('has its failure reported', async () => {
    const { streams } = makeContainer();
    const broken = () => {
      throw 'broken';
    };
    streams.connect(N, Promise.reject('rejected'));
    for (const kind of [Symbol.iterator, Symbol.asyncIterator]) streams.connect(N, { [kind]: broken });
    await tick();
    expect(reported()).to.have.members(['rejected', 'broken', 'broken']);
  });
});
