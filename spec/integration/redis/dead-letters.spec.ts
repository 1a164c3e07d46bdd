import { readFileSync } from 'node:fs';
import { ContainerClosedError, InvalidArgumentError } from 'beanbus';
import { expect } from 'chai';
import { failing, rejection, reported, unclaimed, until } from '../../support/helpers.js';
import { broadcast, grouped, range, useRedis } from './support.js';

describe('dead letters', () => {
  const redis = useRedis();
  const buried = (count) => until(async () => (await redis.client.xLen('p:n:dead')) === count).then(reported);

  async function all(letters) {
    const found = [];
    for await (const letter of letters) found.push(letter);
    return found;
  }

  /** An app whose handler fails until it is mended. */
  async function broken(route, options) {
    let handler = failing('broken');
    const app = await redis.app(route, { maxAttempts: 1, handler: () => handler(), ...options });
    return { ...app, mend: () => ((handler = () => {}), app.heard.splice(0)) };
  }

  it('are written, read and redriven in format version 1', async () => {
    const [{ id, fields, redriven }] = JSON.parse(
      readFileSync('spec/integration/fixtures/dead-letters-v1.json', 'utf8'),
    );
    const route = { ...grouped, key: class Order {} };
    const { remote } = await redis.app(route, { maxAttempts: 1, handler: failing('out of tea ☕') });
    await redis.send('XADD', 'p:n', id, ...fields.slice(0, 4));
    await buried(1);
    await remote.close();
    const [[deadId, written]] = await redis.send('XRANGE', 'p:n:dead', '-', '+');
    expect(written).to.eql(fields);
    const { remote: admin } = await redis.app({ ...route, receive: false });
    expect(await all(admin.deadLetters('n'))).to.eql([
      { id: deadId, messageId: id, group: 'g', attempts: 1, reason: 'out of tea ☕', data: '{"id":7}' },
    ]);
    await admin.redrive('n');
    expect((await redis.send('XRANGE', 'p:n', '-', '+'))[1][1]).to.eql(redriven);
  });

  for (const route of [grouped, broadcast]) {
    const kind = route.group ? 'a group' : 'a broadcast';

    it(`of ${kind} keep every byte, through a redrive too`, async () => {
      const { remote } = await redis.app(route);
      const own = ['v', '2', 'data', [0xff, 0xfe, 0], [0x80], [0xc3], 'dead.id', 'its own'].map((it) =>
        Buffer.from(it),
      );
      const stored = () => redis.client.sendCommand(['XRANGE', 'p:n:dead', '-', '+'], { typeMapping: { 36: Buffer } });
      await redis.send('XADD', 'p:n', '*', ...own);
      for (const added of [8, 10, 10]) {
        await buried(1);
        const [[, fields]] = await stored();
        expect([fields.slice(0, 8), fields.length]).to.eql([own, 8 + added]);
        await remote.redrive(route);
      }
      await buried(1);
    });

    it(`of ${kind} wait out a lost connection`, async () => {
      const link = await redis.link();
      const handler = () => ((link.isDown = true), link.cut(), failing('broken')());
      const { heard } = await redis.app(route, { client: link.client, maxAttempts: 1, handler });
      await redis.add('a');
      await until(() => unclaimed.some(({ message }) => message.startsWith('Writing to p:n:dead')));
      link.isDown = false;
      await buried(1);
      expect([heard, (await redis.dead())[0]['dead.reason']]).to.eql([['a'], 'broken']);
    });
  }

  it('of a broadcast are named if it closes before it can write them', async () => {
    await redis.client.set('p:n:dead', 'no stream');
    const { remote, heard } = await broken(broadcast);
    const [id] = await redis.add('a');
    await until(() => heard.length > 0);
    await remote.close();
    expect(reported().at(-1).message).to.include(`messages ${id} were not written`);
  });

  it('are paged through in order, from the start or after one', async () => {
    const { remote } = await broken(grouped, { readAhead: 4 });
    expect(await all(remote.deadLetters('n'))).to.eql([]);
    await redis.add(...range(0, 10).map(String));
    await buried(10);
    const letters = await all(remote.deadLetters(grouped));
    expect(letters.map(({ data }) => Number(JSON.parse(data)))).to.eql(range(0, 10));
    for (const from of [7, 10])
      expect(await all(remote.deadLetters('n', { after: letters[from - 1].id }))).to.eql(letters.slice(from));
  });

  it("are a group's own, and all of them to a route with no group", async () => {
    const [mine, theirs] = [await broken(grouped), await broken({ ...grouped, group: 'other' })];
    const listener = await broken(broadcast);
    await redis.add('a');
    await buried(3);
    const groupsOf = async ({ remote }) => (await all(remote.deadLetters('n'))).map(({ group }) => group);
    expect([await groupsOf(mine), await groupsOf(theirs)]).to.eql([['g'], ['other']]);
    expect(await groupsOf(listener)).to.have.members(['g', 'other', undefined]);
    mine.mend();
    expect([await mine.remote.redrive('n'), await groupsOf(theirs)]).to.eql([1, ['other']]);
  });

  it('go back to their group alone', async () => {
    const mine = await broken(grouped);
    const others = [await redis.app({ ...grouped, group: 'other' }), await redis.app(broadcast)];
    await redis.add('a');
    await buried(1);
    mine.mend();
    expect(await mine.remote.redrive('n')).to.equal(1);
    await redis.add('z');
    await until(() => [mine, ...others].every(({ heard }) => heard.includes('z')));
    for (const { heard } of [mine, ...others]) expect(heard).to.eql(['a', 'z']);
    await until(async () => (await redis.client.xInfoGroups('p:n')).every(({ pending }) => pending === 0));
    expect(await redis.dead()).to.eql([]);
  });

  it('of a broadcast go once to every listener, and to no group', async () => {
    const [first, second, member] = [await broken(broadcast), await broken(broadcast), await redis.app(grouped)];
    await redis.add('a');
    await buried(2);
    for (const each of [first, second]) each.mend();
    expect(await first.remote.redrive('n')).to.equal(2);
    await redis.add('z');
    await until(() => [first, second, member].every(({ heard }) => heard.includes('z')));
    for (const { heard } of [first, second, member]) expect(heard).to.eql(['a', 'z']);
  });

  it('go back by id, once each, though the stream has been trimmed', async () => {
    const { remote, heard, mend } = await broken(grouped);
    await redis.add('a', 'b', 'c');
    await buried(3);
    await redis.send('XTRIM', 'p:n', 'MAXLEN', 0);
    mend();
    const [, { id }] = await all(remote.deadLetters('n'));
    expect([await remote.redrive('n', []), await remote.redrive('n', [id, id, '1-1'])]).to.eql([0, 1]);
    await until(() => heard.length > 0);
    expect([heard, (await redis.dead()).map(({ data }) => data)]).to.eql([['b'], ['"a"', '"c"']]);
  });

  it('are redriven once, though they die again meanwhile', async () => {
    const { remote } = await broken(grouped, { readAhead: 1 });
    await redis.add(...range(0, 20).map(String));
    await buried(20);
    expect(await remote.redrive('n')).to.equal(20);
    await buried(20);
  });

  it('stay if Redis will not take them back', async () => {
    const { remote } = await broken(grouped);
    await redis.add('a');
    await buried(1);
    await redis.client.configSet('maxmemory', '1');
    expect((await rejection(remote.redrive('n'))).message).to.include('OOM');
    expect(await redis.dead()).to.have.length(1);
  });

  it('refuse an unknown route, a bad id, and a closed connection', async () => {
    const { remote } = await redis.app(grouped);
    const mistakes = [
      ['or its name: n', () => remote.redrive('m')],
      ['or its name: n', () => all(remote.deadLetters(String))],
      ['the id of a dead letter', () => remote.redrive('n', ['-'])],
      ['the id of a dead letter', () => remote.redrive('n', '1-1')],
      ['the id of a dead letter', () => all(remote.deadLetters('n', { after: 1 }))],
    ];
    for (const [advice, mistake] of mistakes)
      expect((await rejection(Promise.resolve().then(mistake), InvalidArgumentError)).message).to.include(advice);
    await remote.close();
    await rejection(remote.redrive('n'), ContainerClosedError);
  });
});
