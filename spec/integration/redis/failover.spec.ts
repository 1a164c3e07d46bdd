import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidArgumentError } from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { expect } from 'chai';
import { createCluster, createSentinel } from 'redis';
import { deferred, failing, makeContainer, rejection, reported, until } from '../../support/helpers.js';
import { replicated, startCluster, startSentinel } from '../../support/redis-server.js';
import { quietly, range } from './support.js';

describe('Redis with more than one server', () => {
  const ofRedis6 = '_keyPrefix' in createCluster({ rootNodes: [] }) ? it : it.skip;
  const endings = [];
  afterEach(async () => {
    for (const end of endings.splice(0).reverse()) await end();
    // An outage is reported, and nothing else may be.
    for (const { message } of reported())
      expect(message).to.match(/^(Reading|Writing to|Acknowledging) \S+ (from|in) Redis failed/);
  });

  async function open(client) {
    await quietly(client);
    endings.push(() => client.destroy());
    return client;
  }

  async function app(client, route, { handler, ...options } = {}) {
    const [container, heard] = [makeContainer(), []];
    endings.push(() => container.close());
    container.events.subscribe(Number, async (n) => (await handler?.(n), heard.push(n)));
    const routes = [{ key: Number, name: 'n', ...route }];
    const tuning = { claimAfter: 1000, timeout: 2000, readAhead: 10, ...options };
    return { heard, remote: await connectRedis(container, { client, prefix: 'p', routes, ...tuning }) };
  }

  /** Tries each until Redis confirms it. */
  async function publish({ remote }, numbers) {
    const confirmed = (n) =>
      remote.publish(Number, n).then(
        () => true,
        () => sleep(100, false),
      );
    for (const n of numbers) await until(() => confirmed(n), 30_000);
  }

  /**
   * When the disturbance comes, some events have been handled, some are in a handler or wait for one, and the rest are
   * unread. It resolves to the server that then has the stream.
   */
  async function losesNothing(client, prefix, disturb) {
    const gate = deferred();
    const handler = (n) => n >= 25 && gate.promise;
    const members = [
      await app(client, { group: 'g' }, { prefix, handler }),
      await app(client, { group: 'g' }, { prefix, handler }),
    ];
    const listener = await app(client, {}, { prefix });
    const handled = () => new Set(members.flatMap(({ heard }) => heard));
    await publish(listener, range(0, 100));
    await until(() => handled().size > 0);
    const master = await disturb((numbers) => publish(listener, numbers));
    gate.resolve();
    await publish(listener, range(100, 200));
    const hasAll = (numbers) => range(0, 200).every((n) => numbers.has(n));
    await until(() => hasAll(handled()) && hasAll(new Set(listener.heard)), 30_000);
    await until(() => master.ask('XPENDING', `${prefix}:n`, 'g').startsWith('0'));
    const stored = master.ask('XRANGE', `${prefix}:n`, '-', '+').matchAll(/^data\n(.*)/gm);
    expect(listener.heard).to.eql(Array.from(stored, ([, n]) => Number(n)));
  }

  async function redrives(client, options) {
    let handler = failing('broken');
    const { remote, heard } = await app(
      client,
      { group: 'g' },
      { maxAttempts: 1, handler: () => handler(), ...options },
    );
    await remote.publish(Number, 1);
    const first = () => remote.deadLetters('n')[Symbol.asyncIterator]().next();
    await until(async () => !(await first()).done);
    expect(reported().map(({ message }) => message)).to.eql(['broken']);
    handler = () => {};
    expect(await remote.redrive('n')).to.equal(1);
    await until(() => heard.length === 1);
    await remote.close();
  }

  describe('under Sentinel', () => {
    let servers;
    beforeEach(async () => endings.push((servers = await startSentinel()).remove));
    const client = (options) => {
      const { host, port } = servers.sentinel;
      return open(createSentinel({ name: 'main', sentinelRootNodes: [{ host, port }], ...options }));
    };

    it('loses no replicated event when the master dies', async () => {
      await losesNothing(await client(), 'p', async () => {
        await replicated(servers.master, servers.replica);
        await servers.master.kill();
        return servers.replica;
      });
    });

    it('loses no replicated event when the master goes silent', async () => {
      await losesNothing(await client(), 'p', async () => {
        await replicated(servers.master, servers.replica);
        servers.master.signal('SIGSTOP');
        return servers.replica;
      });
    });

    it('follows a planned failover, while the former master still answers', async () => {
      const user = await client();
      await losesNothing(user, 'p', async () => {
        await replicated(servers.master, servers.replica);
        expect(servers.sentinel.ask('SENTINEL', 'FAILOVER', 'main')).to.equal('OK');
        await until(() => user.getMasterNode()?.port === servers.replica.port);
        return servers.replica;
      });
    });

    it('follows the node options, redrives, and refuses a lease', async () => {
      const user = await client({ nodeClientOptions: { database: 3 }, replicaPoolSize: 1 });
      await redrives(user);
      expect(servers.master.ask('-n', 3, 'XLEN', 'p:n')).to.equal('2');
      const { message } = await user.use((lease) => rejection(app(lease, {}), InvalidArgumentError));
      expect(message).to.include('a lease');
    });

    ofRedis6('follows keyPrefix', async () => {
      await redrives(await client({ keyPrefix: 'prod:' }), { useKeyPrefix: true });
      expect(servers.master.ask('XLEN', 'prod:p:n')).to.equal('2');
    });
  });

  describe('in a Cluster', () => {
    let servers, first, second, prefix;
    const slotOf = (key) => Number(first.ask('CLUSTER', 'KEYSLOT', key));
    beforeEach(async () => {
      endings.push((servers = await startCluster()).remove);
      [first, second] = servers.masters;
      // The stream is on the first master, and its dead letters are not.
      prefix = range(0, 100)
        .map((n) => `p${n}`)
        .find((it) => slotOf(`${it}:n`) < 5462 && slotOf(`${it}:n:dead`) >= 5462);
    });
    const client = (options) => open(createCluster({ rootNodes: [{ url: first.url }], ...options }));

    it('loses no replicated event when the master dies, though it was the only root node', async () => {
      await losesNothing(await client(), prefix, async () => {
        await replicated(first, servers.replica);
        await first.kill();
        return servers.replica;
      });
    });

    it('loses no replicated event when the master goes silent', async () => {
      await losesNothing(await client(), prefix, async () => {
        await replicated(first, servers.replica);
        first.signal('SIGSTOP');
        return servers.replica;
      });
    });

    it('loses no event through the migration of its slot', async () => {
      await losesNothing(await client(), prefix, async (publishMore) => {
        const slot = slotOf(`${prefix}:n`);
        second.ask('CLUSTER', 'SETSLOT', slot, 'IMPORTING', first.id);
        first.ask('CLUSTER', 'SETSLOT', slot, 'MIGRATING', second.id);
        await publishMore([200]);
        expect(first.ask('MIGRATE', second.host, second.port, `${prefix}:n`, 0, 5000)).to.equal('OK');
        // Until the slot has moved too, every command is redirected with ASK.
        await publishMore([201]);
        await sleep(1200);
        for (const node of [second, first]) node.ask('CLUSTER', 'SETSLOT', slot, 'NODE', second.id);
        return second;
      });
    });

    it('buries and redrives across nodes, follows the defaults, and leaves no connection', async () => {
      const user = await client({ useReplicas: true, defaults: { name: 'shop' } });
      const named = () => servers.masters.map((node) => node.ask('CLIENT', 'LIST').split('name=shop').length - 1);
      const { remote } = await app(user, { name: 'other' }, { prefix: `{${prefix}:n}` });
      await until(() => named()[0] === 2);
      await remote.close();
      await redrives(user, { prefix });
      await until(() => named().every((count) => count === 1));
    });

    ofRedis6('follows keyPrefix and nodeAddressMap', async () => {
      const nodeAddressMap = Object.fromEntries(
        servers.masters.map(({ host, port }) => [`${host}:${port}`, { host, port }]),
      );
      await redrives(await client({ keyPrefix: prefix.slice(0, 1), nodeAddressMap }), {
        prefix: prefix.slice(1),
        useKeyPrefix: true,
      });
      expect(first.ask('XLEN', `${prefix}:n`)).to.equal('2');
    });
  });
});
