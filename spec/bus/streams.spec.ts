import { LimitExceededError, token } from 'beanbus';
import { expect } from 'chai';
import { range, Subject, throwError } from 'rxjs';
import { failing, makeContainer, reported, thrown, tick } from '../support/helpers.js';

describe('streams', () => {
  const [N, M] = [token('N'), token('M')];
  let c, streams, log;
  beforeEach(() => ([{ streams }, log] = [(c = makeContainer()), []]));
  const record = (value) => void log.push(value);
  const observer = { next: record, complete: () => record('complete') };

  it('keeps the latest value of each key and qualifier, with no subscriber', () => {
    streams.fire(N, 0);
    streams.fire(N, 1, { qualifier: 'eu' });
    expect([streams.getValue(N), streams.getValue(N, { qualifier: 'eu' }), streams.getValue(M)]).to.eql([
      0,
      1,
      undefined,
    ]);
  });

  it('starts with the latest value only on request', () => {
    streams.getStream(M, { replay: true }).subscribe(observer);
    streams.fire(N, undefined);
    streams.getStream(N).subscribe(observer);
    streams.getStream(N, { replay: true }).subscribe(observer);
    streams.fire(N, 2);
    expect(log).to.eql([undefined, 2, 2]);
  });

  it('queues a nested fire, so that all subscribers see one order', () => {
    streams.subscribe(N, (n) => (log.push(`a${n}`), n === 1 && streams.fire(N, 2)));
    streams.subscribe(N, (n) => log.push(`b${n}`));
    streams.fire(N, 1);
    expect(log).to.eql(['a1', 'b1', 'a2', 'b2']);
  });

  it('skips a subscriber removed or added during a delivery, in a large audience too', () => {
    streams.subscribe(N, () => (last.unsubscribe(), streams.subscribe(N, () => record('added'))));
    for (let i = 0; i < 600; i++) streams.subscribe(N, () => record(i));
    const last = streams.subscribe(N, () => record('removed'));
    streams.fire(N, 1);
    expect(log).to.eql([...Array(600).keys()]);
  });

  it('removes only the subscriber with unsubscribeAfterFire', () => {
    streams.subscribe(N, record, { unsubscribeAfterFire: true });
    streams.subscribe(N, (n) => record(-n));
    streams.fire(N, 1);
    streams.fire(N, 2);
    expect(log).to.eql([1, -1, -2]);
  });

  it('reports a failing callback, which stays subscribed', async () => {
    streams.subscribe(N, failing('sync'));
    streams.subscribe(N, async () => failing('async')());
    streams.fire(N, 1);
    streams.fire(N, 2);
    await tick();
    expect(reported().map((error) => error.message)).to.eql(['sync', 'sync', 'async', 'async']);
  });

  it('completes and forgets on close, after the queued values, and then starts afresh', () => {
    streams.getStream(N).subscribe(observer);
    const subscription = streams.subscribe(N, (n) => n === 1 && (streams.fire(N, 2), streams.close(N)));
    streams.fire(N, 1);
    expect([log, subscription.closed, streams.getValue(N)]).to.eql([[1, 2, 'complete'], true, undefined]);
    streams.getStream(N).subscribe(observer);
    streams.fire(N, 3);
    void c.close();
    expect(log.slice(3)).to.eql([3, 'complete']);
  });

  it('is fed by any ObservableInput, and outlives its sources', async () => {
    streams.subscribe(N, record);
    for (const source of [[1], Promise.resolve(2), throwError(() => 'broken')]) streams.connect(N, source);
    await tick();
    streams.fire(N, 3);
    expect([log, reported()]).to.eql([[1, 2, 3], ['broken']]);
  });

  it('lets go of a source when the stream closes, a synchronous one too', () => {
    const source = new Subject();
    streams.connect(N, source);
    streams.subscribe(N, (n) => (record(n), streams.close(N)));
    streams.connect(N, range(0, Infinity));
    expect([source.observed, log]).to.eql([false, [0]]);
  });

  it('stops at 100,000 nested values, and stays usable', () => {
    streams.subscribe(N, (n) => n > 0 && streams.fire(N, n - 1));
    streams.fire(N, 100_000);
    thrown(() => streams.fire(N, 100_001), LimitExceededError);
    streams.fire(N, 1);
    expect(streams.getValue(N)).to.equal(0);
  });

  it('queues what a replayed value makes its observer fire, from within a delivery too', () => {
    streams.fire(M, 1);
    const replay = () =>
      streams.getStream(M, { replay: true }).subscribe((m) => (m === 1 && streams.fire(M, 2), record(m)));
    replay().unsubscribe();
    streams.subscribe(N, () => (replay(), record('replayed')));
    streams.fire(N, 0);
    expect(log).to.eql([1, 2, 2, 'replayed']);
  });

  it('keeps its value, and its other subscribers, when one leaves', () => {
    const [first, second] = [streams.subscribe(N, record), streams.subscribe(N, record)];
    first.unsubscribe();
    streams.fire(N, 1);
    second.unsubscribe();
    streams.connect(N, [2], { qualifier: 'other' });
    streams.close(N, { qualifier: 'other' });
    streams.close(M);
    expect([log, streams.getValue(N)]).to.eql([[1], 1]);
  });

  it('follows qualifier, registerIf and signal', () => {
    const controller = new AbortController();
    streams.subscribe(N, record, { qualifier: 'eu', signal: controller.signal });
    streams.subscribe(N, record, { registerIf: () => false });
    streams.fire(N, 1);
    streams.fire(N, 2, { qualifier: 'eu' });
    controller.abort();
    streams.fire(N, 3, { qualifier: 'eu' });
    expect(log).to.eql([2]);
  });
});
