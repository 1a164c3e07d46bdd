import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { BeanbusError, InvalidArgumentError } from 'beanbus';
import { expect } from 'chai';
import { isCollected, makeContainer, never, rejection, reported, until } from '../../support/helpers.js';
import { broadcast, grouped, quietly, range, useRedis } from './support.js';

describe("Redis, and the user's client", () => {
  const redis = useRedis();

  async function carries(client, options) {
    const { remote, heard } = await redis.app(grouped, { client, ...options });
    await remote.publish(String, 'hello');
    await until(() => heard.length > 0);
    expect(heard).to.eql(['hello']);
    return remote;
  }

  async function user(...rules) {
    await redis.send('ACL', 'SETUSER', 'app', 'reset', 'on', '>secret', '~*', ...rules);
    return { username: 'app', password: 'secret' };
  }

  describe('with options', () => {
    const options = {
      'RESP 2': { RESP: 2 },
      'RESP 3': { RESP: 3 },
      clientSideCache: { RESP: 3, clientSideCache: { ttl: 0 } },
      emitInvalidate: { RESP: 3, emitInvalidate: true },
      commandsQueueMaxLength: { commandsQueueMaxLength: 4 },
      disableOfflineQueue: { disableOfflineQueue: true },
      pingInterval: { pingInterval: 20 },
      database: { database: 5 },
      'a type mapping': { commandOptions: { typeMapping: { 36: Buffer, 58: String, 61: Buffer } } },
    };
    for (const [name, given] of Object.entries(options))
      it(`carries events with ${name}`, async () => void (await carries(await redis.open(given))));

    it('blocks in a read for longer than socketTimeout', async () => {
      const client = await redis.open({ socket: { socketTimeout: 150 }, pingInterval: 20 });
      const { heard } = await redis.app(grouped, { client });
      await sleep(500);
      await redis.add('late');
      await until(() => heard.length > 0);
      expect(reported()).to.eql([]);
    });

    it('names its own connections, and logs them in, as the client does', async () => {
      await carries(await redis.open({ name: 'shop', ...(await user('+@all')) }));
      const named = (await redis.client.clientList()).filter(({ name }) => name === 'shop');
      expect(named.map((it) => it.user)).to.eql(['app', 'app']);
    });

    it('publishes in order with asap', async () => {
      const { remote, heard } = await redis.app(broadcast, { client: redis.client.asap() });
      await Promise.all(['a', 'b', 'c'].map((text) => remote.publish(String, text)));
      await until(() => heard.length === 3);
      expect(heard).to.eql(['a', 'b', 'c']);
    });

    it('refuses a pool by name', async () => {
      const client = redis.client.createPool();
      await quietly(client);
      redis.later(() => client.destroy());
      const { message } = await rejection(redis.app(grouped, { client }), InvalidArgumentError);
      expect(message).to.include('createClientPool');
    });
  });

  describe('that has selected a database', () => {
    it('reads database 0 though the URL names another', async () => {
      const client = await redis.open({ url: `${redis.server.url}/3` });
      await client.select(0);
      await carries(client);
    });

    it('is refused if Redis will not say which', async () => {
      const client = await redis.open(await user('+@stream', '+select'));
      await client.select(2);
      const { message } = await rejection(redis.app(grouped, { client }), InvalidArgumentError);
      expect(message).to.include('the "database" option');
      expect(await client.xInfoGroups('p:n')).to.eql([]);
    });

    it('needs only stream commands if its options name it, and leaves no mark', async () => {
      const client = await redis.open({ database: 2, ...(await user('+@stream', '+select')) });
      await carries(client);
      expect((await client.xInfoGroups('p:n')).map(({ name }) => name)).to.eql(['g']);
    });

    it('hears a broadcast with only the right to read', async () => {
      const { heard } = await redis.app(broadcast, { client: await redis.open(await user('+xread', '+xrevrange')) });
      await redis.add('a');
      await until(() => heard.length > 0);
      expect(heard).to.eql(['a']);
    });
  });

  describe('with a keyPrefix', () => {
    let warnings;
    const warned = (options) => makeContainer({ onWarning: (warning) => warnings.push(warning), ...options });
    beforeEach(() => (warnings = []));

    it('keeps the released names, and warns once', async () => {
      const [client, container] = [await redis.open({ keyPrefix: 'prod:' }), warned()];
      await carries(client, { container });
      await redis.app({ ...broadcast, receive: false }, { client, container });
      expect(await redis.client.keys('*')).to.eql(['p:n']);
      expect(warnings.map(({ code }) => code)).to.eql(['KEY_PREFIX_IGNORED']);
      expect(warnings[0].message).to.include('"prod:"').and.include('useKeyPrefix');
    });

    it('is refused by a strict container, which touches nothing', async () => {
      const options = { client: await redis.open({ keyPrefix: 'prod:' }), container: warned({ strict: true }) };
      expect((await rejection(redis.app(grouped, options), BeanbusError)).code).to.equal('KEY_PREFIX_IGNORED');
      expect(await redis.client.keys('*')).to.eql([]);
    });

    it('keeps them silently with useKeyPrefix false', async () => {
      await carries(await redis.open({ keyPrefix: 'prod:' }), { container: warned(), useKeyPrefix: false });
      expect([await redis.client.keys('*'), warnings]).to.eql([['p:n'], []]);
    });

    it('keeps two prefixes apart with useKeyPrefix, dead letters too', async () => {
      for (const keyPrefix of ['prod:', Buffer.from('staging:')])
        await carries(await redis.open({ keyPrefix }), { container: warned(), useKeyPrefix: true });
      await redis.send('XADD', 'prod:p:n', '*', 'v', '0');
      await until(() => redis.client.exists('prod:p:n:dead'));
      expect(await redis.client.keys('*')).to.have.members(['prod:p:n', 'prod:p:n:dead', 'staging:p:n']);
      expect([warnings, reported().length]).to.eql([[], 1]);
    });

    it('refuses to use one that is not text', async () => {
      const options = { client: await redis.open({ keyPrefix: Buffer.from([0xff]) }), useKeyPrefix: true };
      expect((await rejection(redis.app(grouped, options), InvalidArgumentError)).message).to.include('not UTF-8');
    });
  });

  describe('and callbacks that give a thenable', () => {
    it('waits for decode, and keeps the order', async () => {
      // oxlint-disable-next-line unicorn/no-thenable
      const decode = (text) => ({ then: (resolve) => sleep(text === '"a"' ? 30 : 0, JSON.parse(text)).then(resolve) });
      const { heard } = await redis.app({ ...broadcast, decode });
      await redis.add('a', 'b');
      await until(() => heard.length === 2);
      expect(heard).to.eql(['a', 'b']);
    });

    it('takes a decode that rejects or never settles as a malformed message', async () => {
      const decode = (text) => (text === '"a"' ? Promise.reject(new Error('no schema')) : never());
      await redis.app({ ...grouped, decode }, { handlerTimeout: 50 });
      await redis.add('a', 'b');
      await until(async () => (await redis.dead()).length === 2);
      const [rejected, late] = await redis.dead();
      expect(rejected['dead.reason']).to.include('cannot be read: Error: no schema');
      expect(late['dead.reason']).to.include('decode did not settle');
      expect([rejected['dead.attempts'], reported().length]).to.eql(['1', 2]);
    });

    it('refuses such an encode by name', async () => {
      const { remote } = await redis.app({ ...broadcast, encode: () => Promise.reject(new Error('late')) });
      const { message } = await rejection(remote.publish(String, 'a'), InvalidArgumentError);
      expect(message).to.include('The encode of route "n" gave a promise');
    });
  });

  describe("and the caller's AsyncLocalStorage", () => {
    const tenants = new AsyncLocalStorage();
    setFlagsFromString('--expose-gc');
    globalThis.gc ??= runInNewContext('gc');
    after(() => tenants.disable());

    it('decodes, delivers and reports outside it', async () => {
      const seen = [];
      const note = () => String(seen.push(tenants.getStore()));
      const container = makeContainer({ onError: note });
      const handler = () => Promise.reject(new Error(note()));
      await tenants.run('first', async () => {
        const { remote } = await redis.app({ ...grouped, decode: note }, { container, handler, maxAttempts: 1 });
        await remote.publish(String, 'a');
      });
      await until(async () => (await redis.dead()).length === 1);
      expect(seen).to.eql([undefined, undefined, undefined]);
    });

    it('does not keep that of whoever connected and published first', async () => {
      const container = makeContainer();
      const heard = [];
      container.events.subscribe(String, (text) => heard.push(text));
      const reference = await tenants.run({}, async () => {
        const { remote } = await redis.app(grouped, { container, handler: null, timeout: 600_000 });
        await remote.publish(String, 'a');
        return new WeakRef(tenants.getStore());
      });
      // The client has timers of its own, which later commands take over.
      for (const n of range(0, 3)) await redis.add(String(n));
      await until(() => heard.length === 4);
      await until(() => isCollected(reference));
      expect(reference.deref()).to.equal(undefined);
    });
  });
});
