import { readFileSync } from 'node:fs';
import {
  ContainerClosedError,
  defineModule,
  InvalidArgumentError,
  LimitExceededError,
  ReadyTimeoutError,
  token,
} from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { expect } from 'chai';
import { createClient } from 'redis';
import {
  deferred,
  failing,
  makeContainer,
  makeServerContainer,
  never,
  rejection,
  reported,
  unclaimed,
  until,
} from '../../support/helpers.js';
import { startRedis } from '../../support/redis-server.js';
import { runSample, writeSamples } from '../../support/samples.js';

/** The code of a bulk string in the Redis protocol, which early releases of redis 5 do not export. */
const BLOB_STRING = 36;

describe('connectRedis', () => {
  class Order {
    constructor(id, lines) {
      Object.assign(this, { id, lines });
    }
    set total(_) {
      failing('a setter ran')();
    }
    describe() {
      return `order ${this.id}`;
    }
  }
  const Ping = token('Ping');
  const order = { key: Order, name: 'order' };
  const grouped = { ...order, group: 'g' };
  let redis, client, c, heard;

  before(async () => {
    redis = await startRedis({ durable: false });
    client = await createClient({ url: redis.url })
      .on('error', () => {})
      .connect();
  });
  after(() => (client.destroy(), redis.remove()));
  beforeEach(() => (([c, heard] = [makeContainer(), []]), client.flushAll()));
  afterEach(() => c.close());

  const connect = (routes, options) => connectRedis(c, { client, prefix: 'p', routes, ...options });
  const listen = (key, options) => c.events.subscribe(key, (event) => heard.push(event), options);
  const add = (name, ...fields) => client.sendCommand(['XADD', `p:${name}`, '*', ...fields]);
  const dead = async () => (await client.xRange('p:order:dead', '-', '+')).map(({ message }) => message);
  const pending = async () => (await client.xPending('p:order', 'g')).pending;
  const connections = async () => (await client.clientList()).length;

  it('writes and reads the messages of format version 1', async () => {
    const stored = JSON.parse(readFileSync('spec/integration/fixtures/messages-v1.json', 'utf8'));
    const routes = [order, { key: Ping, name: 'ping' }, { key: String, name: 'text' }];
    const events = [new Order(7, [{ item: 'tea ☕' }]), undefined, 'hello'];
    const remote = await connect(routes);
    for (const [i, { route, fields }] of stored.entries()) {
      listen(routes[i].key);
      await add(route, ...fields);
      await remote.publish(routes[i].key, events[i]);
      await until(() => heard.length === 2);
      expect(heard.splice(0)).to.eql([events[i], events[i]]);
      expect((await client.sendCommand(['XRANGE', `p:${route}`, '-', '+']))[1][1]).to.eql(fields);
    }
  });

  it('restores the class without running or polluting anything', async () => {
    await connect([order]);
    listen(Order);
    const hostile =
      '{"id":1,"total":2,"describe":3,"constructor":4,"__proto__":{"x":1},"lines":{"\\u005f_proto__":{"x":1}}}';
    await add('order', 'v', '1', 'data', hostile);
    await until(() => heard.length === 1);
    const [event] = heard;
    expect([event.describe(), event.constructor, event.x, {}.x, Object.keys(event.lines)]).to.eql([
      'order 1',
      Order,
      undefined,
      undefined,
      [],
    ]);
  });

  it('follows qualifier, encode, decode and maxLength, and leaves a local fire local', async () => {
    const remote = await connect(
      [
        {
          key: Date,
          name: 'date',
          qualifier: 'eu',
          encode: (date) => String(+date),
          decode: (text) => new Date(+text),
          maxLength: 2,
        },
      ],
      {
        client: client.withTypeMapping({ [BLOB_STRING]: Buffer }),
      },
    );
    c.events.fire(new Date(0), { qualifier: 'eu' });
    expect(await client.xLen('p:date')).to.equal(0);
    listen(Date, { qualifier: 'eu' });
    for (const time of [1, 2, 3])
      await remote.publish(new Date(time), { qualifier: 'eu' }).then(() => until(() => heard.length === time));
    expect([heard.map(Number), await client.xLen('p:date')]).to.eql([[1, 2, 3], 2]);
  });

  for (const route of [order, grouped]) {
    it(`buries what cannot be read or handled, and goes on, ${route.group ? 'in a group' : 'in a broadcast'}`, async () => {
      const remote = await connect([route], { maxAttempts: 3, retryDelay: 0, maxBytes: 50 });
      const attempts = [];
      c.events.subscribe(Order, ({ id }) => (attempts.push(id), id === 'bad' && failing('always')()));
      await remote.publish(new Order('bad'));
      for (const fields of [
        ['v', '2', 'data', '{}'],
        ['x', 'y'],
        ['v', '1'],
        ...['{', '[]', ' '.repeat(51)].map((data) => ['v', '1', 'data', data]),
      ])
        await add('order', ...fields);
      await remote.publish(new Order('good'));
      await until(async () => (await dead()).length === 7 && attempts.includes('good'));
      const tries = route.group ? 3 : 1;
      const letters = await dead();
      expect(attempts).to.eql(['bad', 'good', 'bad', 'bad'].slice(0, tries + 1));
      expect(letters.find((it) => it['dead.reason'] === 'always')).to.include({
        v: '1',
        data: '{"id":"bad"}',
        'dead.attempts': String(tries),
      });
      expect(letters.find((it) => it.v === '2')['dead.reason']).to.include('format version is 2');
      expect(reported()).to.have.length(6 + tries);
      if (route.group) await until(async () => (await pending()) === 0);
    });
  }

  it('acknowledges an event that a filter declines, but not one whose subscriber has left', async () => {
    const remote = await connect([grouped]);
    await Promise.all([1, 2, 3].map((id) => remote.publish(new Order(id))));
    listen(Order, { filter: ({ id }) => id > 1, unsubscribeAfterFire: true });
    await until(async () => heard.length === 1 && (await pending()) === 1);
    listen(Order);
    await until(() => heard.length === 2);
    expect(heard.map(({ id }) => id)).to.eql([2, 3]);
  });

  it("handles a group's events concurrently on request", async () => {
    const [remote, gate] = [await connect([{ ...grouped, concurrency: 3 }]), deferred()];
    await Promise.all([1, 2, 3, 4].map((id) => remote.publish(new Order(id))));
    c.events.subscribe(Order, (event) => (heard.push(event), gate.promise));
    await until(() => heard.length > 0);
    expect(heard).to.have.length(3);
    gate.resolve();
  });

  it('does not deliver in the context of whoever connected', async () => {
    c = makeServerContainer();
    const remote = await c.openContext('session').run(() => connect([order]));
    c.events.subscribe(Order, () => heard.push(c.findContext('session')));
    await remote.publish(new Order(1));
    await until(() => heard.length === 1);
    expect(heard).to.eql([undefined]);
  });

  it('makes publish wait through a short outage and fail in a long one, and makes a lost group anew', async () => {
    const [patient, hasty] = [
      await connect([grouped], { timeout: 15_000 }),
      await connect([{ ...order, receive: false }], { timeout: 100 }),
    ];
    listen(Order);
    await redis.kill();
    await until(() => !client.isReady && unclaimed.length > 0);
    const waiting = patient.publish(new Order('waited'));
    expect((await rejection(hasty.publish(new Order('failed')), ReadyTimeoutError)).message).to.include(
      'did not confirm',
    );
    await Promise.all([redis.start(), waiting]);
    await until(() => heard.length === 1);
    expect([heard[0].id, await client.xLen('p:order')]).to.eql(['waited', 1]);
    expect(reported().map((error) => error.message.split(':', 2).join(':'))).to.eql([
      'Reading p:order from Redis failed',
    ]);
  });

  it('notices a server that has gone silent', async () => {
    const remote = await connect([order], { timeout: 100 });
    listen(Order);
    redis.signal('SIGSTOP');
    try {
      await rejection(remote.publish(new Order(1)), ReadyTimeoutError);
      await until(() => unclaimed.length > 0);
    } finally {
      redis.signal('SIGCONT');
    }
    await until(() => heard.length === 1);
    expect(reported()[0].cause).to.be.instanceOf(ReadyTimeoutError);
  });

  it('closes with its container, its module or a reset, and then refuses to publish', async () => {
    let remote;
    const module = defineModule({
      name: 'm',
      register: async (m) => (remote = await connectRedis(m, { client, prefix: 'p', routes: [grouped] })),
    });
    for (const end of [() => c.unload(module), () => c.reset(), () => c.close()]) {
      await c.load(module);
      await end();
      await until(async () => (await connections()) === 1);
      await rejection(remote.publish(new Order(1)), ContainerClosedError);
    }
  });

  it('gives up on a handler that outlasts close, and leaves its event pending', async () => {
    const remote = await connect([grouped], { timeout: 100 });
    const child = c.createChild({ closeTimeout: 0 });
    child.events.subscribe(Order, (event) => (heard.push(event), never()));
    await remote.publish(new Order(1));
    await until(() => heard.length === 1);
    await Promise.all([rejection(remote.close(), ReadyTimeoutError), rejection(child.close())]);
    expect(await pending()).to.equal(1);
  });

  it('refuses bad input, and leaves no connection behind', async () => {
    const remote = await connect([{ ...order, receive: false }], { maxBytes: 20 });
    await rejection(remote.publish(new Order('☕'.repeat(5))), LimitExceededError);
    const mistakes = {
      'No route carries Order with qualifier 1': () => remote.publish(new Order(1), { qualifier: 1 }),
      'could not be encoded': () => remote.publish(new Order(1n)),
      'has no class to route it by': () => remote.publish({}),
      'after await client.connect()': () => connect([], { client: createClient({ url: redis.url }) }),
      'Did you mean "group"?': () => connect([{ ...order, grop: 'g' }]),
      'without a colon': () => connect([{ ...order, name: 'order:dead' }]),
      'its own name': () => connect([order, { key: Ping, name: 'order' }]),
      'Give it a group': () => connect([{ ...order, concurrency: 2 }]),
      'from 1 to': () => connect([order], { readAhead: 0 }),
    };
    for (const [advice, mistake] of Object.entries(mistakes))
      expect((await rejection(mistake(), InvalidArgumentError)).message).to.include(advice);
    await client.set('p:order', 'no stream');
    expect((await rejection(connect([grouped, { key: Ping, name: 'ping' }]))).message).to.include('WRONGTYPE');
    await until(async () => (await connections()) === 1);
  });

  it('does not acknowledge an event that one subscriber dropped from its queue and another heard', async () => {
    const [remote, gate] = [await connect([{ ...grouped, concurrency: 3 }]), deferred()];
    await Promise.all([1, 2, 3].map((id) => remote.publish(new Order(id))));
    const slow = c.events.subscribeAsync(Order, () => gate.promise, { concurrency: 1 });
    listen(Order);
    await until(() => heard.length === 3);
    gate.resolve(slow.unsubscribe());
    await until(() => heard.length === 5);
    expect(heard.map(({ id }) => id)).to.eql([1, 2, 3, 2, 3]);
  });

  it('counts a handler that never settles as failed', async () => {
    const remote = await connect([grouped], { handlerTimeout: 10, maxAttempts: 1 });
    const gate = deferred();
    c.events.subscribe(Order, ({ id }) => (id === 1 ? gate.promise : heard.push(id)));
    await Promise.all([1, 2].map((id) => remote.publish(new Order(id))));
    await until(() => heard.length === 1);
    gate.resolve();
    expect([(await dead()).length, reported().map(({ code }) => code)]).to.eql([1, ['READY_TIMEOUT']]);
  });

  it('finishes a backlog that takes longer than timeout, and what was published, when the container closes', async () => {
    const remote = await connect([grouped, { key: Ping, name: 'ping', receive: false }], { timeout: 500 });
    await Promise.all(Array.from({ length: 20 }, (_, id) => remote.publish(new Order(id))));
    c.events.subscribe(Order, (event) => new Promise((resolve) => setTimeout(resolve, 50, heard.push(event))));
    await until(() => heard.length > 0);
    await c.close();
    expect([heard.length, await pending()]).to.eql([20, 0]);
    c = makeContainer();
    void (await connect([{ key: Ping, name: 'ping', receive: false }])).publish(Ping).then(() => heard.push('sent'));
    await c.close();
    expect(heard.at(-1)).to.equal('sent');
  });

  it('reads from the database that the client has selected', async () => {
    const other = await client.duplicate().connect();
    await other.select(2);
    const remote = await connect([order], { client: other });
    listen(Order);
    await remote.publish(new Order(1));
    await until(() => heard.length === 1);
    await remote.close().finally(() => other.destroy());
  });

  for (const sample of writeSamples().filter(({ service }) => service === 'redis')) {
    it(`runs the sample at ${sample.title}`, () => ((process.env.REDIS_URL = redis.url), runSample(sample)));
  }
});
