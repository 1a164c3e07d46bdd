import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { deferred, failing, rejection, reported, unclaimed, until } from '../../support/helpers.js';
import { broadcast, grouped, range, useRedis } from './support.js';

describe('Redis under pressure', () => {
  const redis = useRedis();
  const texts = (count, size = 0) => range(0, count).map((n) => String(n).padEnd(size));
  const drained = () => until(async () => (await redis.pending()).length === 0);

  describe('at maxmemory', () => {
    const fill = () => redis.client.configSet('maxmemory', '1');

    it('drains a group after a dropped connection', async () => {
      const link = await redis.link();
      const { heard, listen } = await redis.app(grouped, { client: link.client, handler: null });
      await redis.add(...texts(20));
      await fill();
      link.losesReply = () => ((link.losesReply = () => false), true);
      listen();
      await until(() => heard.length === 20);
      await drained();
      expect([heard, reported().length]).to.eql([texts(20), 1]);
    });

    it('lets a process join a group that exists, and rejects for one that does not', async () => {
      await redis.app(grouped, { handler: null });
      await redis.add('a');
      await fill();
      const { heard } = await redis.app(grouped);
      await until(() => heard.length === 1);
      expect((await rejection(redis.app({ ...grouped, group: 'new' }))).message).to.include('OOM');
    });

    for (const route of [grouped, broadcast]) {
      it(`reads on past a dead letter, says so, and writes it when there is room, ${route.group ? 'in a group' : 'in a broadcast'}`, async () => {
        const gate = deferred();
        const handler = (text) => gate.promise.then(() => text === '0' && failing('always')());
        const { heard } = await redis.app(route, { handler, maxAttempts: 1, claimAfter: 100, readAhead: 2 });
        await redis.add(...texts(10));
        gate.resolve(await fill());
        await until(() => heard.length === 10);
        await sleep(500);
        await redis.client.configSet('maxmemory', '0');
        await until(async () => (await redis.dead()).length > 0);
        if (route.group) await drained();
        expect([heard, (await redis.dead()).map((it) => it['dead.reason'])]).to.eql([texts(10), ['always']]);
        expect(reported().map(({ message }) => message.slice(0, 47))).to.eql([
          'always',
          'Writing to p:n:dead in Redis failed: Error: OOM',
        ]);
      });

      it(`keeps no more than readAhead unwritten letters, and loses none, ${route.group ? 'in a group' : 'in a broadcast'}`, async () => {
        const gate = deferred();
        const handler = () => gate.promise.then(failing('always'));
        const { heard } = await redis.app(route, { handler, maxAttempts: 1, claimAfter: 100, readAhead: 1 });
        await redis.add(...texts(4));
        gate.resolve(await fill());
        await sleep(400);
        if (!route.group) expect(heard).to.eql(['0']);
        await redis.client.configSet('maxmemory', '0');
        await until(async () => (await redis.dead()).length >= 4);
        expect((await redis.dead()).map(({ data }) => JSON.parse(data))).to.have.members(texts(4));
        reported();
      });
    }

    it('reports a refusal that follows an outage', async () => {
      const link = await redis.link();
      await redis.app(grouped, { client: link.client });
      link.isDown = true;
      link.cut();
      await until(() => unclaimed.length === 1);
      await redis.client.flushAll();
      await fill();
      link.isDown = false;
      await until(() => unclaimed.length === 2);
      expect(reported()[1].message).to.include('OOM');
    });
  });

  describe('on a slow link', () => {
    for (const route of [broadcast, grouped]) {
      const kind = route.group ? 'a group' : 'a broadcast';

      it(`brings ${kind} a backlog that one read cannot carry in time`, async () => {
        const link = await redis.link();
        const { heard } = await redis.app(route, { client: link.client, timeout: 200, maxAttempts: 1 });
        await redis.add('small');
        await until(() => heard.splice(0).length > 0);
        link.rate = 2000;
        await redis.add(...texts(60, 50_000));
        await until(() => heard.length === 60);
        expect(heard.map(Number)).to.eql(range(0, 60));
        expect(link.downloaded).to.be.below(2 * 60 * 50_000);
        reported();
      });

      it(`brings ${kind} one message that takes longer than timeout, with no attempt used up`, async () => {
        const link = await redis.link();
        const { heard } = await redis.app(route, { client: link.client, timeout: 100, maxAttempts: 1 });
        link.rate = 1000;
        await redis.add(...texts(1, 900_000));
        await until(() => heard.length === 1);
        expect(await redis.dead()).to.eql([]);
        expect(reported()[0].message).to.include('did not answer');
      });
    }

    it('holds at most 8 MiB of large messages', async () => {
      await redis.add(...texts(30, 1_000_000));
      const gate = deferred();
      const held = [];
      const handler = async () => held.push((await redis.pending()).length) === 30 && gate.resolve();
      await redis.app(grouped, { handler });
      await gate.promise;
      expect(Math.max(...held)).to.equal(8);
    });

    it('delivers at once, and not after claimAfter, what a lost reply held', async () => {
      const link = await redis.link();
      const { heard } = await redis.app(grouped, { client: link.client, claimAfter: 600_000 });
      link.losesReply = (text) => text.includes('"lost"') && ((link.losesReply = () => false), true);
      await redis.add('lost');
      await until(() => heard.length === 1);
      expect([heard, reported().length]).to.eql([['lost'], 1]);
    });
  });

  describe('when another process has claimed a message', () => {
    const claim = (id) => redis.send('XCLAIM', 'p:n', 'g', 'other', 0, id, 'JUSTID');
    const owners = async () => (await redis.pending()).map(({ consumer }) => consumer);

    it('neither takes it back by a heartbeat, nor starts it', async () => {
      const gate = deferred();
      const ids = await redis.add('a', 'b', 'c');
      const { heard, remote } = await redis.app(grouped, { claimAfter: 300, handler: () => gate.promise });
      await until(() => heard.length === 1);
      await Promise.all(ids.slice(0, 2).map(claim));
      await sleep(500);
      expect((await owners()).slice(0, 2)).to.eql(['other', 'other']);
      gate.resolve();
      await remote.close();
      expect(heard).to.eql(['a', 'c']);
    });

    it('does not take it back by scheduling a retry', async () => {
      const [id] = await redis.add('a');
      const { remote } = await redis.app(grouped, { handler: () => claim(id).then(failing('late')) });
      await until(() => reported().length > 0);
      await remote.close();
      expect(await owners()).to.eql(['other']);
    });
  });

  describe('as things are left behind', () => {
    const [gone, holding] = ['00000000', '11111111'].map((start) => `${start}-0000-4000-8000-000000000000`);

    async function leaveBehind() {
      await redis.add('a');
      await redis.send('XGROUP', 'CREATE', 'p:n', 'g', 0);
      for (const name of [gone, 'by-hand']) await redis.send('XGROUP', 'CREATECONSUMER', 'p:n', 'g', name);
      await redis.send('XREADGROUP', 'GROUP', 'g', holding, 'STREAMS', 'p:n', '>');
    }

    it('deletes the names of dead processes once their messages are taken over, and no others', async () => {
      await leaveBehind();
      const { heard, remote } = await redis.app(grouped, { claimAfter: 100 });
      await until(async () => !(await redis.consumers()).some((name) => [gone, holding].includes(name)));
      await remote.close();
      expect([heard, await redis.consumers()]).to.eql([['a'], ['by-hand']]);
    });

    it('keeps a name that takes a message just before its deletion', async () => {
      await leaveBehind();
      const link = await redis.link();
      const gate = deferred();
      link.request = (text) => {
        if (text.includes('EVAL') && text.includes(gone)) {
          redis.server.ask('XADD', 'p:n', '*', 'v', '1', 'data', '"b"');
          redis.server.ask('XREADGROUP', 'GROUP', 'g', gone, 'STREAMS', 'p:n', '>');
          link.request = (same) => same;
          gate.resolve();
        }
        return text;
      };
      const { heard } = await redis.app(grouped, { client: link.client, claimAfter: 100 });
      await gate.promise;
      await until(() => heard.length === 2);
      expect(heard).to.eql(['a', 'b']);
    });

    it('says once that it may not delete them, and reads on', async () => {
      await leaveBehind();
      await redis.send('ACL', 'SETUSER', 'app', 'on', '>secret', '~*', '+@stream');
      const client = await redis.open({ username: 'app', password: 'secret' });
      const { heard } = await redis.app(grouped, { client, claimAfter: 50 });
      await until(() => unclaimed.length > 0);
      await sleep(500);
      await redis.add('b');
      await until(() => heard.length === 2);
      expect(reported().map(({ message }) => message.includes('+eval'))).to.eql([true]);
    });

    it('leaves no trimmed message pending', async () => {
      await leaveBehind();
      await redis.send('XTRIM', 'p:n', 'MAXLEN', 0);
      const { heard } = await redis.app(grouped, { claimAfter: 50 });
      await drained();
      expect(heard).to.eql([]);
    });

    it('leaves none pending where XCLAIM answers as Redis 6.2 does, with a null', async () => {
      await leaveBehind();
      const link = await redis.link();
      const claiming = /\*6\r\n\$6\r\nXCLAIM\r\n(\$\d+\r\n.*\r\n){5}/;
      link.request = (text) => text.replace(claiming, () => '*3\r\n$4\r\nEVAL\r\n$14\r\nreturn {false}\r\n$1\r\n0\r\n');
      const { heard } = await redis.app(grouped, { client: link.client, claimAfter: 50 });
      await drained();
      expect(heard).to.eql([]);
    });

    it('still handles what is trimmed while it waits its turn', async () => {
      await redis.add('a', 'b');
      const handler = (text) => text === 'a' && redis.send('XTRIM', 'p:n', 'MAXLEN', 0).then(() => sleep(300));
      const { heard } = await redis.app(grouped, { claimAfter: 100, handler });
      await until(() => heard.length === 2);
      expect(heard).to.eql(['a', 'b']);
    });
  });
});
