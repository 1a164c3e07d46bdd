import { defineModule, Shutdown, Startup, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { failing, makeContainer, rejection, tick } from '../support/helpers.js';

describe('start and stop', () => {
  const Db = token('Db');
  let c, log;
  beforeEach(() => ([c, log] = [makeContainer(), []]));

  it('fires Startup once when all is ready, and Shutdown while the beans are alive', async () => {
    c.registerSingleton(Db, () => tick().then(() => 'db'), { dispose: () => log.push('released') });
    for (const type of [Startup, Shutdown]) {
      c.events.subscribeAsync(type, async () => (await tick(), log.push(`${type.name} ${c.get(Db)}`)));
    }
    await Promise.all([c.start(), c.start()]);
    expect(log).to.eql(['Startup db']);
    await Promise.all([c.close(), c.close()]);
    expect(log).to.eql(['Startup db', 'Shutdown db', 'released']);
  });

  it('waits for a load in progress', async () => {
    const db = defineModule({ name: 'db', register: (m) => tick().then(() => m.registerObject(Db, 'db')) });
    c.events.subscribe(Startup, () => log.push(c.get(Db)));
    await Promise.all([c.load(defineModule({ name: 'app', imports: [db] })), c.start()]);
    expect(log).to.eql(['db']);
  });

  it('rejects when a handler fails, and can be started again', async () => {
    const handler = sinon.stub().onFirstCall().throws();
    c.events.subscribe(Startup, handler);
    await rejection(c.start());
    await c.start();
    expect(handler.callCount).to.equal(2);
  });

  it('closes though Shutdown handlers fail', async () => {
    c.registerObject(Db, 1, { dispose: () => log.push('released') }).events.subscribe(Shutdown, failing('sync'));
    c.events.subscribeAsync(Shutdown, failing('async'));
    expect([(await rejection(c.close(), AggregateError)).errors.length, log]).to.eql([2, ['released']]);
  });

  it("tells each container's subscribers of its own Shutdown, once", async () => {
    const containers = { parent: c, first: c.createChild(), second: c.createChild() };
    for (const [name, each] of Object.entries(containers)) each.events.subscribe(Shutdown, () => log.push(name));
    await containers.first.close();
    await c.close();
    expect(log).to.eql(['first', 'parent', 'second']);
  });
});
