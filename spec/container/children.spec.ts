import { ContainerClosedError, token } from 'beanbus';
import { expect } from 'chai';
import { logging, makeServerContainer, thrown } from '../support/helpers.js';

describe('children', () => {
  const Key = token('Key');
  let c, child, log, A, B;
  beforeEach(() => {
    [c, log] = [makeServerContainer({ environment: 'test' }), []];
    [A, B] = ['A', 'B'].map((name) => logging(name, log));
    child = c.registerObject(Key, 'parent').createChild();
  });

  it("sees its parent's beans and may hide them, but not from the parent's own", () => {
    c.registerDependent(A, { deps: [Key] }).registerObject(Key, 'eu', { qualifier: 'eu' });
    child.registerObject(Key, 'child', { environments: ['test'] }).registerDependent(B, { deps: [Key] });
    expect([child.get(A).deps, child.get(B).deps, child.getAll(Key)]).to.eql([['parent'], ['child'], ['eu', 'child']]);
    expect([c.get(Key), c.isRegistered(B)]).to.eql(['parent', false]);
  });

  it("shares its parent's bus, contexts and common interceptors", () => {
    child.registerSession(A).events.subscribe(Key, (value) => child.streams.fire(Key, value));
    c.interceptAll({ aroundGet: (it) => (log.push('get'), it) }).events.fire(Key, 1);
    const session = c.openContext('session', { id: 1 });
    expect(session.run(() => child.get(A))).to.equal(child.findContext('session', 1).get(A));
    expect([c.streams.getValue(Key), log]).to.eql([1, ['get', 'get']]);
  });

  it('ends only its own beans and subscriptions', async () => {
    const session = child.registerSession(A, { deps: [B] }).openContext('session', { id: 1 });
    c.registerSession(B);
    session.get(A);
    for (const each of [c, child]) each.events.subscribe(Key, () => {});
    await Promise.all([child.destroy(Key), child.disposeByType(B), child.close()]);
    expect([log, c.events.fire(Key, 1), c.get(Key)]).to.eql([['end A'], 1, 'parent']);
    expect(c.findContext('session', 1).get(B)).to.be.instanceOf(B);
    thrown(() => child.get(Key), ContainerClosedError);
  });

  for (const ending of ['close', 'reset']) {
    it(`closes before the beans of its parent end, on ${ending}`, async () => {
      const grandchild = child.createChild().registerSingleton(A);
      await c.registerSingleton(B)[ending]();
      expect(log).to.eql(['end A', 'end B']);
      thrown(() => grandchild.createChild(), ContainerClosedError);
    });
  }
});
