import { once } from 'node:events';
import { createServer } from 'node:http';
import * as conventions from '@opentelemetry/semantic-conventions/incubating';
import { token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { instrument } from 'beanbus/otel';
import { inTransaction, registerTransactions } from 'beanbus/transactions';
import { expect } from 'chai';
import { deferred, failing, makeServerContainer, reported, until } from '../../support/helpers.js';
import { launchScript } from '../../support/processes.js';
import { inSpan, pathsOf, startTelemetry, summaryOf } from '../../support/telemetry.js';
import { broadcast, grouped, launchConsumer, useRedis } from './support.js';

const [Placed, Paid, Db, Pool] = ['Placed', 'Paid', 'Db', 'Pool'].map((name) => token(name));
const [TRACE, SPAN] = ['a'.repeat(32), 'b'.repeat(16)];

describe('Redis, with tracing', () => {
  const redis = useRedis();
  let otel;
  beforeEach(() => (otel = startTelemetry()));
  afterEach(() => otel.stop());

  function traced(route, options, where) {
    const container = makeServerContainer();
    instrument(container, { where });
    return redis.app(route, { container, ...options });
  }
  const processed = () => otel.spans().filter(({ name }) => name === 'process n');
  const stored = async () => (await redis.client.xRange('p:n', '-', '+')).map(({ message }) => ({ ...message }));

  it("follows each user's request through a bean, a commit, a retry and a second process", async () => {
    const users = ['ann', 'bob'];
    const [arrived, tried, everyone] = [new Set(), new Set(), deferred()];
    class Orders {
      async place(user) {
        if (arrived.add(user).size === users.length) everyone.resolve();
        await everyone.promise;
        await inTransaction(container, Db, () => container.events.fire(Placed, user));
      }
    }
    const { container, remote } = await traced({ ...grouped, receive: false }, {}, ({ key }) => key === Orders);
    container.registerObject(Pool, {});
    container.registerApplication(Orders);
    registerTransactions(container, Db, { source: Pool, begin: (_, work) => work({}) });
    container.events.subscribe(Placed, (user) => container.events.fire(Paid, user), { during: 'afterCommit' });
    const forward = (user) => (tried.has(user) ? remote.publish(String, user) : (tried.add(user), failing('no')()));
    container.events.subscribeAsync(Paid, forward, { concurrency: 1, retry: { count: 1 } });

    const inRequest = requestContext(container);
    const server = createServer((request, response) => {
      const user = request.url.slice(1);
      const place = () => container.get(Orders).place(user);
      inRequest(request, response, () => inSpan(`GET ${user}`, place).then(() => response.end()));
    }).listen(0, '127.0.0.1');
    redis.later(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const other = launchScript('spec/integration/fixtures/traced.ts', [redis.server.url, String(users.length)]);
    redis.later(() => other.child.kill('SIGKILL'));
    await Promise.all(users.map((user) => fetch(`http://127.0.0.1:${server.address().port}/${user}`)));
    await container.events.idle();
    expect(await other.exited).to.equal(0);

    const spans = [...otel.spans().map(summaryOf), ...JSON.parse(other.lines[0])];
    const way =
      'Orders.place > send Placed > process Placed > send Paid > process Paid > send n > process n > send String > process String';
    expect(pathsOf(spans).filter((path) => path.includes('ship'))).to.have.members(
      users.map((user) => `GET ${user} > ${way} > ship ${user}`),
    );
    expect(new Set(spans.map(({ traceId }) => traceId)).size).to.equal(users.length);
  });

  it('keeps the trace through attempts, a dead letter and a redrive', async () => {
    let isMended = false;
    const handler = () => isMended || failing('no')();
    const { remote } = await traced(grouped, { handler, maxAttempts: 2, retryDelay: 1 });
    await inSpan('request', () => remote.publish(String, 'x'));
    await until(async () => (await redis.dead()).length === 1);
    isMended = true;
    await inSpan('operator', () => remote.redrive('n'));
    await until(() => processed().length === 3);
    reported();
    expect(processed().map(({ attributes }) => attributes['error.type'])).to.eql(['Error', 'Error', undefined]);
    expect(otel.paths().filter((path) => path.endsWith('process n'))).to.eql(
      Array(3).fill('request > send n > process n'),
    );
  });

  it('names its attributes as the conventions do', async () => {
    const { remote } = await traced(grouped);
    await remote.publish(String, 'x');
    await until(() => processed().length === 1);
    const [{ id }] = await redis.client.xRange('p:n', '-', '+');
    expect(otel.span('send n').attributes[conventions.ATTR_MESSAGING_MESSAGE_ID]).to.equal(id);
    expect(processed()[0].attributes).to.eql({
      [conventions.ATTR_MESSAGING_SYSTEM]: 'redis',
      [conventions.ATTR_MESSAGING_OPERATION_NAME]: 'process',
      [conventions.ATTR_MESSAGING_OPERATION_TYPE]: conventions.MESSAGING_OPERATION_TYPE_VALUE_PROCESS,
      [conventions.ATTR_MESSAGING_DESTINATION_NAME]: 'n',
      [conventions.ATTR_MESSAGING_CONSUMER_GROUP_NAME]: 'g',
      [conventions.ATTR_MESSAGING_MESSAGE_ID]: id,
    });
  });

  it('passes on tracestate and the decision not to sample', async () => {
    const { remote } = await traced(broadcast, { handler: (event) => event === 'y' || remote.publish(String, 'y') });
    await redis.client.xAdd('p:n', '*', {
      v: '1',
      data: '"x"',
      traceparent: `00-${TRACE}-${SPAN}-00`,
      tracestate: 'a=b',
    });
    await until(async () => (await stored()).length === 2);
    const [, { traceparent, tracestate }] = await stored();
    expect(traceparent).to.match(new RegExp(`^00-${TRACE}-[\\da-f]{16}-00$`));
    expect([tracestate, otel.spans()]).to.eql(['a=b', []]);
  });

  it('begins a trace for a message whose traceparent is missing or malformed', async () => {
    await traced(broadcast);
    const malformed = [
      '',
      'x',
      `ff-${TRACE}-${SPAN}-01`,
      `00-${TRACE}-${SPAN}-01-x`,
      `00-${'0'.repeat(32)}-${SPAN}-01`,
    ];
    await redis.add('x');
    for (const traceparent of malformed) await redis.client.xAdd('p:n', '*', { v: '1', data: '"x"', traceparent });
    await until(() => processed().length === malformed.length + 1);
    for (const span of processed()) expect(span.parentSpanContext).to.equal(undefined);
  });

  it('adds no field without instrument, or without an SDK', async () => {
    const plain = await redis.app({ ...broadcast, receive: false });
    await inSpan('request', () => plain.remote.publish(String, 'x'));
    otel.stop();
    await (await traced({ ...broadcast, receive: false })).remote.publish(String, 'x');
    expect(await stored()).to.eql(Array(2).fill({ v: '1', data: '"x"' }));
  });

  it('writes messages that the first release reads', async () => {
    const released = launchConsumer({ url: redis.server.url, prefix: 'p', isReleased: true });
    redis.later(() => released.child.kill('SIGKILL'));
    await released.printed('ready');
    await (await traced({ key: Number, name: 'n', receive: false })).remote.publish(Number, 7);
    await until(() => released.heard().length === 1);
    expect(released.heard()).to.eql([7]);
    expect((await stored())[0]).to.have.keys('v', 'data', 'traceparent');
  });
});
