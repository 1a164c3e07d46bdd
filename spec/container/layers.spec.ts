import { token } from 'beanbus';
import { expect } from 'chai';
import { deferred, failing, logging, makeContainer, tick } from '../support/helpers.js';

describe('layers', () => {
  const [Key, Slow] = [token('Key'), token('Slow')];
  let c, log, A, B, C;
  beforeEach(() => {
    [c, log] = [makeContainer().registerObject(Key, 'base'), []];
    [A, B, C] = ['A', 'B', 'C'].map((name) => logging(name, log));
  });
  const hide = (value) => c.registerObject(Key, value, { destroyable: false, dispose: () => log.push(`end ${value}`) });

  it('hides earlier registrations until it is popped', async () => {
    c.pushLayer('test');
    expect([hide('top').currentLayer, c.get(Key), c.getAll(Key)]).to.eql(['test', 'top', ['top']]);
    await c.popLayer();
    await c.popLayer();
    expect([c.currentLayer, c.get(Key), log]).to.eql([undefined, 'base', ['end top']]);
  });

  it('disposes what was built on it, directly or not, in children too, and nothing else', async () => {
    c.registerDependent(Slow, { useFactory: (value) => value, deps: [Key] }).registerApplication(A, { deps: [Slow] });
    const child = c.createChild().registerSession(B, (beans) => new B(beans.get(A)));
    const before = c.registerApplication(C, { deps: [Slow] }).get(C);
    c.pushLayer();
    hide('top');
    expect(child.get(B).deps[0].deps).to.eql(['top']);
    await c.popLayer();
    expect([log, child.get(B).deps[0].deps, c.get(C) === before]).to.eql([
      ['end B', 'end A', 'end top'],
      ['base'],
      true,
    ]);
  });

  it('is not injected into a bean that was still waiting for another dep when it was popped', async () => {
    const gate = deferred();
    c.registerObject(Slow, gate.promise)
      .registerApplication(A, { deps: [Key, B, Slow] })
      .registerDependent(B, { useFactory: (it) => it, deps: [Key] })
      .pushLayer();
    const pending = hide('top').getAsync(A);
    await c.popLayer();
    gate.resolve('slow');
    expect((await pending).deps).to.eql(['base', 'base', 'slow']);
  });

  it('disposes what is built on it while it is being popped', async () => {
    c.registerApplication(A, { deps: [Key] }).pushLayer();
    const popping = hide('top').registerObject(Slow, 1, { dispose: tick }).popLayer();
    expect(c.get(A).deps).to.eql(['top']);
    await popping;
    expect(c.get(A).deps).to.eql(['base']);
  });

  it('pops down to a name, inclusively', async () => {
    for (const name of ['a', 'b', 'c']) (c.pushLayer(name), hide(name));
    expect([await c.popLayersTo('x'), await c.popLayersTo('b'), c.currentLayer, log]).to.eql([
      false,
      true,
      'a',
      ['end c', 'end b'],
    ]);
  });

  it('is emptied and kept by resetLayer, as is the base', async () => {
    c.pushLayer('a');
    await hide('top').resetLayer();
    expect([c.currentLayer, c.get(Key)]).to.eql(['a', 'base']);
    await hide('again').popLayer();
    await c.resetLayer();
    expect([log, c.isRegistered(Key)]).to.eql([['end top', 'end again'], false]);
  });

  it('has an interceptor that was built on it made again', async () => {
    const interceptor = (beans) => ((name) => ({ aroundGet: () => name }))(beans.get(Key));
    c.registerDependent(Slow, () => '', { interceptors: [interceptor] }).pushLayer();
    expect(hide('top').get(Slow)).to.equal('top');
    await c.popLayer();
    expect(c.get(Slow)).to.equal('base');
  });

  it('lets a bean with an asynchronous dependent be made while it is being popped', async () => {
    let count = 0;
    c.registerDependent(B, { useFactory: async () => (++count > 5 ? failing('loops')() : 'b'), deps: [Key] });
    c.registerApplication(A, { deps: [B] }).pushLayer();
    await Promise.all([hide('top').registerObject(Slow, 1, { dispose: tick }).popLayer(), c.getAsync(A)]);
    expect([count, log]).to.eql([1, ['end top', 'end A']]);
  });
});
