import { AsyncLocalStorage } from 'node:async_hooks';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { InvalidArgumentError, ReadyTimeoutError, token } from 'beanbus';
import { workerPool } from 'beanbus/workers';
import { expect } from 'chai';
import { consumer, pinned, tarball } from '../support/consumer.js';
import { makeContainer, rejection, reported, thrown, tick, unclaimed, until } from '../support/helpers.js';

describe('workerPool', () => {
  const Job = token('Job');
  const url = new URL('fixtures/handlers.js', import.meta.url);
  let c, cells;
  const [THREAD, GATE, CALLS] = [0, 1, 2];
  const read = (cell) => Atomics.load(cells, cell);
  const fire = (does) => c.events.fireWait(Job, { cells, does });
  beforeEach(() => ([c, cells] = [makeContainer(), new Int32Array(new SharedArrayBuffer(12))]));
  afterEach(() => c.close());

  it('handles events in another thread, while the main loop turns', async () => {
    c.events.subscribeIsolate(Job, workerPool(fileURLToPath(url)));
    const done = fire('spin');
    await until(() => read(CALLS) === 1);
    Atomics.store(cells, GATE, 1);
    expect([await done, read(THREAD) > 0]).to.eql([1, true]);
  });

  it('follows concurrency, filter, priority and retry', async () => {
    const order = [];
    const filter = ({ does }) => (order.push('isolate'), does !== 'skip');
    c.events.subscribe(Job, () => order.push('local'));
    c.events.subscribeIsolate(Job, workerPool(url, { threads: 3 }), {
      concurrency: 2,
      filter,
      priority: -1,
      retry: { count: 1 },
    });
    expect([await fire('skip'), order, await fire('throw once'), read(CALLS)]).to.eql([
      1,
      ['isolate', 'local', 'isolate', 'local'],
      2,
      2,
    ]);
    const spinning = Promise.all([1, 2, 3].map(() => fire('spin')));
    await until(() => read(CALLS) === 4);
    await new Promise((resolve) => setTimeout(resolve, 300));
    expect(read(CALLS)).to.equal(4);
    Atomics.store(cells, GATE, 1);
    await spinning;
  });

  const faults = {
    throw: [RangeError, 'out of stock'],
    'throw a function': [Error, '[Function: handle]'],
    abort: [Error, 'AbortError: This operation was aborted'],
    exit: [Error, 'stopped during a delivery: worker exited with code: 3'],
    'a payload that cannot be cloned': [InvalidArgumentError, 'Fire plain data', () => {}],
  };
  for (const [does, [type, message, payload = does]] of Object.entries(faults)) {
    it(`fails one delivery and stays usable on: ${does}`, async () => {
      c.events.subscribeIsolate(Job, workerPool(url.href, { threads: 1 }), { concurrency: 2 });
      const [error, reached] = await Promise.all([rejection(fire(payload), type), fire('work')]);
      expect([error.message.includes(message), reached], error.message).to.eql([true, 1]);
    });
  }

  it('names a missing module or export, and refuses a relative path', async () => {
    c.events.subscribeIsolate(Job, workerPool(new URL('absent.js', url)));
    c.events.subscribeIsolate(Job, workerPool(url, { exportName: 'other' }));
    const { errors } = await rejection(fire(), AggregateError);
    expect(errors[0].message).to.match(/could not load .*absent\.js/);
    expect(errors[1].message).to.include('Set exportName to one of: default');
    expect(thrown(() => workerPool('./handlers.js'), InvalidArgumentError).message).to.include('import.meta.url');
  });

  it('loads a module again after a failure, and finds the default export of compiled CommonJS', async () => {
    const flaky =
      'data:text/javascript,if (!globalThis.tried) throw (globalThis.tried = true); export default () => {};//';
    c.events.subscribeIsolate(Job, workerPool(flaky, { threads: 1 }));
    c.events.subscribeIsolate(Job, workerPool(new URL('compiled.cjs', url)));
    await rejection(fire(), InvalidArgumentError);
    expect(await fire()).to.equal(2);
  });

  it('reports a failure between deliveries', async () => {
    c.events.subscribeIsolate(Job, workerPool(url, { threads: 1 }));
    await fire('fail later');
    await until(() => unclaimed.length > 0);
    expect([reported().map(String), await fire('work')]).to.eql([['Error: stray'], 1]);
  });

  it('closes with its last subscription, after the delivery in progress, and can be used again', async () => {
    const pool = workerPool(url, { threads: 1 });
    const first = c.events.subscribeIsolate(Job, pool, { qualifier: 'other' });
    c.events.subscribeIsolate(Job, pool);
    await fire('work');
    const thread = read(THREAD);
    first.unsubscribe();
    const spinning = fire('spin');
    await until(() => read(CALLS) === 2);
    c.events.unsubscribe(Job, pool);
    await tick();
    Atomics.store(cells, GATE, 1);
    expect([await spinning, read(THREAD)]).to.eql([1, thread]);
    c.events.subscribeIsolate(Job, pool);
    await fire('work');
    expect(read(THREAD)).not.to.equal(thread);
  });

  it('stops a thread that outlasts closeTimeout', async () => {
    const child = c.createChild({ closeTimeout: 10 });
    child.events.subscribeIsolate(Job, workerPool(url));
    const stuck = rejection(fire('spin'));
    await until(() => read(CALLS) === 1);
    await rejection(child.close(), ReadyTimeoutError);
    expect((await stuck).message).to.include('Terminating');
  });

  describe('with several firers', () => {
    const user = new AsyncLocalStorage();
    const fireAs = (who, does) => user.run(who, fire, does);
    after(() => user.disable());

    const histories = {
      'the first thread': () => fireAs('ann', 'fail at the gate'),
      'a replacement thread': async () => (await rejection(fireAs('ann', 'exit')), fireAs('bob', 'fail at the gate')),
      'a further thread': async () => {
        const spinning = fireAs('ann', 'spin');
        await fireAs('bob', 'fail at the gate');
        Atomics.store(cells, GATE, 1);
        await spinning;
      },
    };
    for (const [thread, history] of Object.entries(histories)) {
      it(`reports a stray failure of ${thread} as nobody`, async () => {
        const seen = [];
        c = makeContainer({ onError: () => seen.push(user.getStore()) });
        user.run('subscriber', () => c.events.subscribeIsolate(Job, workerPool(url, { threads: 2 })));
        await history();
        Atomics.store(cells, GATE, 1);
        await until(() => seen.length > 0);
        expect(seen).to.eql([undefined]);
      });
    }

    it("does not keep its first firer's store alive", async () => {
      c.events.subscribeIsolate(Job, workerPool(url, { threads: 1 }));
      const store = new WeakRef({});
      await fireAs(store.deref(), 'work');
      await fireAs('bob', 'work');
      setFlagsFromString('--expose-gc');
      const collect = runInNewContext('gc');
      for (let i = 0; i < 3; i++) await tick().then(() => collect());
      expect(store.deref()).to.equal(undefined);
    });

    it('retries and fails each delivery as its own firer', async () => {
      const [attempts, failures]: string[][] = [[], []];
      const onError = () => failures.push(user.getStore());
      const pool = workerPool(url, { threads: 1 });
      const watched = {
        concurrency: 2,
        attach(report) {
          const { run, detach } = pool.attach(report);
          return { detach, run: (event) => (attempts.push(user.getStore()), run(event)) };
        },
      };
      c.events.subscribeIsolate(Job, watched, { retry: { count: 1 }, onError });
      for (const [who, does] of Object.entries({ ann: 'throw', bob: 'exit', cy: 'throw' })) {
        user.run(who, () => c.events.fire(Job, { cells, does }));
      }
      await until(() => failures.length === 3);
      expect([attempts.sort().join(), failures.sort().join()]).to.eql(['ann,ann,bob,bob,cy,cy', 'ann,bob,cy']);
    });
  });

  describe('output', () => {
    /** Runs the program to its end. `prepare` may close or pause its pipes. */
    async function printed(plan, prepare = (_child) => {}) {
      const program = fileURLToPath(new URL('printing.js', url));
      const child = spawn(process.execPath, ['--import', 'tsx', program, JSON.stringify(plan)], { timeout: 30_000 });
      const lines = { stdout: 0, stderr: 0 };
      for (const name of ['stdout', 'stderr']) {
        child[name].on('data', (data) => (lines[name] += String(data).split('\n').length - 1));
      }
      prepare(child);
      const [code] = await once(child, 'close');
      return { code, ...lines };
    }

    const plans = {
      'the container closes': { lines: 5 },
      'process.exit follows the close': { lines: 5, exit: true },
      'it is more than a pipe holds': { lines: 2000, exit: true },
      'the handler throws': { lines: 2000, does: 'throw', exit: true },
      'the thread exits': { lines: 2000, does: 'exit', exit: true },
      'the thread is stuck': { lines: 5, does: 'spin', exit: true },
      'the handler waits for each drain': { lines: 2000, does: 'drain', exit: true },
      'the subscription ends': { lines: 2000, unsubscribe: true },
    };
    for (const [when, plan] of Object.entries(plans)) {
      it(`is whole when ${when}`, async () => {
        expect(await printed(plan)).to.eql({ code: 0, stdout: plan.lines, stderr: plan.lines });
      });
    }

    for (const does of ['print', 'drain']) {
      it(`to a closed pipe is dropped, and holds nothing up: ${does}`, async () => {
        const result = await printed({ lines: 2000, does }, (child) => child.stdout.destroy());
        expect(result).to.eql({ code: 0, stdout: 0, stderr: 2000 });
      });
    }

    it('that nobody reads does not stop the deliveries', async () => {
      const result = await printed({ lines: 2000, exit: true }, (child) => child.stdout.pause());
      expect(result).to.include({ code: 0, stderr: 2000 });
    });
  });

  it('runs JavaScript and TypeScript from the installed package, and keeps no idle process alive', () => {
    const app = consumer('workers', tarball(), pinned('piscina'));
    app.write('handler.js', 'export const hear = (text) => { if (text !== "hi") throw text; }');
    app.write(
      'handler.ts',
      'enum Word { Hi = "hi" }; export const hear = (text: string) => { if (text !== Word.Hi) throw text; }',
    );
    app.write(
      'main.js',
      `import { ddi } from 'beanbus';
      import { workerPool } from 'beanbus/workers';
      ddi.events.subscribeIsolate(String, workerPool(new URL(process.argv[2], import.meta.url), { exportName: 'hear' }));
      console.log(await ddi.events.fireWait(String, 'hi').catch((error) => error.message));`,
    );
    expect(app.run('node', 'main.js', 'handler.js')).to.equal('1\n');
    expect(app.run('node', 'main.js', 'handler.ts')).to.include('needs tsx');
    app.run('npm', 'install', '--no-audit', '--prefer-offline', pinned('tsx'));
    app.write('handler.cts', app.read('handler.ts'));
    for (const file of ['handler.ts', 'handler.cts']) expect(app.run('node', 'main.js', file)).to.equal('1\n');
  });
});
