import { ANY as same, ContainerClosedError, InvalidArgumentError } from 'beanbus';
import { ANY, createBus, token } from 'beanbus/bus';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, failing, thrown, tick } from '../support/helpers.js';

describe('createBus', () => {
  const N = token('N');

  it('carries events and streams, apart from any other bus', () => {
    const [{ events, streams }, other, heard] = [createBus(), createBus(), []];
    events.subscribe(N, (n) => heard.push(n), { qualifier: ANY });
    streams.subscribe(N, (n) => heard.push(n));
    [events.fire(N, 1, { qualifier: 'a' }), streams.fire(N, 2), other.events.fire(N, 3)];
    expect([heard, ANY]).to.eql([[1, 2], same]);
  });

  it('gives onError the failures that have no caller', async () => {
    const onError = sinon.spy();
    const { events } = createBus({ onError });
    events.subscribeAsync(N, failing('no'));
    events.fire(N, 1);
    await tick();
    expect(onError.args.map((args) => args.map(String))).to.eql([['Error: no']]);
  });

  it('closes once its deliveries are done, and then refuses use', async () => {
    const [{ events, streams, close }, gate, complete] = [createBus(), deferred(), sinon.spy()];
    const subscription = events.subscribeAsync(N, () => gate.promise);
    streams.getStream(N).subscribe({ complete });
    events.fire(N, 1);
    const closing = close();
    await tick();
    expect([subscription.closed, close()]).to.eql([false, closing]);
    gate.resolve();
    await closing;
    expect([subscription.closed, complete.callCount]).to.eql([true, 1]);
    thrown(() => events.fire(N, 2), ContainerClosedError);
  });

  it('closes at once when it is idle', () => {
    const { events, close } = createBus();
    void close();
    thrown(() => events.subscribe(N, () => {}), ContainerClosedError);
  });

  it('refuses an unknown option', () => void thrown(() => createBus({ onErorr() {} }), InvalidArgumentError));
});
