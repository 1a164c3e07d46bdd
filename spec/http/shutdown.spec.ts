import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { InvalidArgumentError } from 'beanbus';
import { requestContext, stopOnShutdown } from 'beanbus/http';
import { expect } from 'chai';
import sinon from 'sinon';
import { deferred, logging, makeServerContainer, thrown, tick, until } from '../support/helpers.js';

describe('stopOnShutdown', () => {
  let container, server, log, Cart, port;
  const GET = 'GET / HTTP/1.1\r\nHost: shop\r\n\r\n';

  beforeEach(() => {
    Cart = logging('cart', (log = []));
    // With no limits, a connection that is left open fails the test.
    container = makeServerContainer({ closeTimeout: Infinity }).registerScoped('request', Cart);
  });

  async function listen(made, grace = Infinity) {
    server = Object.assign(made, { keepAliveTimeout: 0 });
    stopOnShutdown(container, server, { grace });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    ({ port } = server.address());
  }

  /** Serves with `requestContext`, and gives a promise of the first response, which is left to the test. */
  async function serve(create = http.createServer, grace?) {
    const middleware = requestContext(container, { waitForHandler: 60_000 });
    const { promise, resolve } = deferred();
    const handler = (req, res) => middleware(req, res, () => (container.get(Cart), resolve(res)));
    await listen(create(handler), grace);
    return { response: promise };
  }

  function send(request) {
    const socket = net.connect(port, '127.0.0.1');
    socket.write(request);
    return socket;
  }

  it('stops accepting, and lets a request finish with its beans', async () => {
    const { response } = await serve();
    const answer = text(send(GET));
    const res = await response;
    const closing = container.close();
    await tick();
    expect([server.listening, log]).to.eql([false, []]);
    res.end('paid');
    await closing;
    expect(await answer).to.match(/Connection: close.*paid$/s);
    expect(log).to.eql(['end cart']);
  });

  it('closes a keep-alive connection that is idle, and one that never sent a request', async () => {
    await listen(http.createServer((_req, res) => res.end('hello')));
    const silent = text(send(''));
    const used = send(GET);
    await once(used, 'data');
    await Promise.all([container.close(), once(used, 'close')]);
    expect(await silent).to.equal('');
  });

  it('closes a connection that becomes idle during the grace', async () => {
    const { response } = await serve();
    const answer = text(send(GET));
    const res = await response;
    res.write('first');
    const closing = container.close();
    await tick();
    res.end('last');
    await closing;
    expect(await answer).to.match(/keep-alive.*last\r\n0\r\n\r\n$/s);
  });

  it('sends all of a response that was ended for a slow client', async () => {
    const { response } = await serve();
    const socket = send(GET);
    (await response).end(Buffer.alloc(2 ** 24, 'x'));
    const closing = container.close();
    await tick();
    expect((await text(socket)).length).to.be.above(2 ** 24);
    await closing;
  });

  it('waits for a handler whose client has left', async () => {
    const { response } = await serve();
    const socket = send(GET);
    const res = await response;
    socket.destroy();
    const closing = container.close();
    await once(server, 'close');
    for (let turn = 0; turn < 5; turn++) await tick();
    expect(log).to.eql([]);
    res.end();
    await closing;
    expect(log).to.eql(['end cart']);
  });

  it('closes an event stream after the grace, ahead of its beans', async () => {
    const { response } = await serve(http.createServer, 1);
    const answer = text(send(GET));
    (await response).on('close', () => log.push('closed')).write('data: 1\n\n');
    await container.close();
    expect(await answer).to.include('data: 1');
    expect(log).to.eql(['closed', 'end cart']);
  });

  it('leaves an upgraded socket open for four fifths of closeTimeout', async () => {
    container = makeServerContainer({ closeTimeout: 1000 });
    server = http.createServer();
    stopOnShutdown(container, server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    ({ port } = server.address());
    send('GET / HTTP/1.1\r\nHost: shop\r\nConnection: upgrade\r\nUpgrade: chat\r\n\r\n').resume();
    const [, socket] = await new Promise((resolve) => server.on('upgrade', (...args) => resolve(args)));
    const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const closing = container.close();
    await clock.tickAsync(799);
    expect(socket.destroyed).to.equal(false);
    await clock.tickAsync(1);
    await closing;
    expect(socket.destroyed).to.equal(true);
  });

  it('lets an HTTP/2 stream finish, and closes its session', async () => {
    const { response } = await serve(http2.createServer);
    const client = http2.connect(`http://127.0.0.1:${port}`);
    const answer = text(client.request());
    const res = await response;
    const closing = container.close();
    await once(client, 'goaway');
    res.end('paid');
    expect(await answer).to.equal('paid');
    await closing;
  });

  it('closes an endless HTTP/2 stream after the grace, and adds no request listener', async () => {
    await listen(
      http2.createServer().on('stream', (stream) => stream.respond()),
      1,
    );
    const client = http2.connect(`http://127.0.0.1:${port}`).on('error', () => {});
    await once(
      client
        .request()
        .on('error', () => {})
        .resume(),
      'response',
    );
    await container.close();
    await until(() => client.destroyed);
    expect(server.listenerCount('request')).to.equal(0);
  });

  for (const [name, create] of [
    ['https', https.createServer],
    ['HTTP/1 on a secure HTTP/2 server', http2.createSecureServer],
  ]) {
    it(`drains ${name}`, async () => {
      // A shared key needs no certificate.
      const [psk, ciphers] = [Buffer.alloc(16, 1), 'PSK+HIGH'];
      const { response } = await serve((handler) =>
        create({ ciphers, pskCallback: () => psk, allowHTTP1: true }, handler),
      );
      const options = { ciphers, pskCallback: () => ({ psk, identity: 'test' }), checkServerIdentity() {} };
      const [idle, busy] = [1, 2].map(() => tls.connect(port, '127.0.0.1', options));
      await once(idle.resume(), 'secureConnect');
      busy.write(GET);
      const answer = text(busy);
      const res = await response;
      res.write('first');
      const closing = container.close();
      await once(idle, 'close');
      res.end('last');
      await closing;
      expect(await answer).to.include('last');
    });
  }

  it('accepts a server that is not listening, or is only about to', async () => {
    const servers = [http.createServer(), http.createServer().listen(0, '127.0.0.1')];
    for (const each of servers) stopOnShutdown(container, each);
    await container.close();
    expect(servers.map((each) => each.listening)).to.eql([false, false]);
  });

  it('stops the server at once if the container has closed already', async () => {
    await container.close();
    await once((server = http.createServer()).listen(0, '127.0.0.1'), 'listening');
    stopOnShutdown(container, server);
    expect(server.listening).to.equal(false);
  });

  it('refuses a grace that does not fit in closeTimeout', () => {
    const stop = () => stopOnShutdown(makeServerContainer(), http.createServer(), { grace: 10_000 });
    expect(thrown(stop, InvalidArgumentError).message).to.include('raise closeTimeout');
  });

  it('refuses an app in place of its server', () => {
    expect(thrown(() => stopOnShutdown(container, { listen() {} }), InvalidArgumentError).message).to.include(
      'app.server',
    );
  });
});
