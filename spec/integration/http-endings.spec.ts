import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { expect } from 'chai';
import express from 'express';
import fastify from 'fastify';
import { deferred, makeServerContainer, tick, until } from '../support/helpers.js';

describe('requestContext over real connections', () => {
  const [Tx, User] = [token('Tx'), token('User')];
  const sessionId = (request) => request.headers['x-user'];
  const ignore = () => {};
  let c, ended, warnings, entered, gate, cleanUps, port;
  const user = () => c.findContext('session')?.id;

  beforeEach(() => {
    [ended, warnings, entered, cleanUps, gate] = [[], [], [], [], deferred()];
    c = makeServerContainer({ onWarning: ({ code }) => warnings.push(code) });
    c.registerScoped('request', Tx, () => ({ steps: [] }), { dispose: ({ steps }) => ended.push([...steps]) });
  });

  afterEach(async () => {
    for (const cleanUp of cleanUps) cleanUp();
    await c.close();
  });

  async function listen(server) {
    server.on('connection', (socket) => cleanUps.push(() => socket.destroy()));
    cleanUps.push(() => server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    port = server.address().port;
    return server;
  }

  function serving(handle, options) {
    const middleware = requestContext(c, { sessionId, ...options });
    return (request, response) =>
      middleware(request, response, () => (entered.push(c.get(Tx)), handle(request, response)));
  }

  const message = (name, method = 'GET', more = '') =>
    `${method} / HTTP/1.1\r\nHost: a\r\nX-User: ${name}\r\n${more}\r\n`;

  function sendRaw(data) {
    const socket = connect(port, '127.0.0.1').on('error', ignore).resume();
    socket.write(data);
    return socket;
  }

  function connect2() {
    const session = http2.connect(`http://127.0.0.1:${port}`).on('error', ignore);
    cleanUps.push(() => session.destroy());
    return session;
  }

  function send2(method, session = connect2(), name = 'ann') {
    return session.request({ ':method': method, 'x-user': name }).on('error', ignore).resume();
  }

  async function expectEnded(count) {
    await until(() => ended.length >= count);
    await tick();
    expect(ended).to.have.length(count);
  }

  /** Each sends a request, and gives the function that abandons it. */
  const clients = {
    'HTTP/1.1 hangs up': [
      http,
      (method) =>
        (
          (socket) => () =>
            socket.destroy()
        )(sendRaw(message('ann', method))),
    ],
    'HTTP/2 cancels its stream': [
      http2,
      (method) =>
        (
          (stream) => () =>
            stream.close(http2.constants.NGHTTP2_CANCEL)
        )(send2(method)),
    ],
    'HTTP/2 drops its connection': [
      http2,
      (method) =>
        (
          ({ session }) =>
          () =>
            session.destroy()
        )(send2(method)),
    ],
  };
  const closing = (request) => new Promise((resolve) => (request.stream ?? request.socket).once('close', resolve));

  for (const [name, [protocol, send]] of Object.entries(clients)) {
    for (const method of ['GET', 'HEAD']) {
      describe(`when a client of ${name}, on ${method}`, () => {
        async function abandon(listener) {
          const server = await listen(protocol.createServer(listener));
          const leave = send(method);
          const [request] = await once(server, 'request');
          leave();
          await closing(request);
          await tick();
          await tick();
        }

        async function transfer(_, response) {
          const { steps } = c.get(Tx);
          steps.push('debit');
          await gate.promise;
          steps.push('credit');
          response.end();
        }

        it('keeps the transaction from the debit to the credit, given waitForHandler', async () => {
          await abandon(serving(transfer, { waitForHandler: 60_000 }));
          gate.resolve();
          await expectEnded(1);
          expect([ended, warnings]).to.eql([[['debit', 'credit']], []]);
        });

        it('ends the transaction after the debit, and warns, without it', async () => {
          await abandon(serving(transfer));
          gate.resolve();
          await tick();
          expect([ended, warnings]).to.eql([[['debit']], ['ENDED_UNDER_HANDLER']]);
        });

        it('ends the context of a handler that never answers', async () => {
          await abandon(serving(ignore, { waitForHandler: 1 }));
          await expectEnded(1);
        });

        it('ends the context of a request that reaches the middleware afterwards', async () => {
          const serve = serving(ignore);
          await abandon((request, response) => void gate.promise.then(() => serve(request, response)));
          gate.resolve();
          await expectEnded(1);
        });

        it('waits for the handler of such a request too', async () => {
          const serve = serving(transfer, { waitForHandler: 60_000 });
          await abandon((request, response) => void closing(request).then(() => serve(request, response)));
          gate.resolve();
          await expectEnded(1);
          expect(ended).to.eql([['debit', 'credit']]);
        });
      });
    }
  }

  for (const [name, answer] of Object.entries({
    ends: (_, response) => response.end('ok'),
    'has no content': (_, response) => response.writeHead(204).end(),
    'is destroyed': (_, response) => response.destroy(),
    'loses its socket': (request) => request.socket.destroy(),
  })) {
    for (const method of ['GET', 'HEAD']) {
      it(`ends the context of a response to ${method} that ${name}, on both protocols`, async () => {
        await listen(http.createServer(serving(answer)));
        sendRaw(message('ann', method));
        await listen(http2.createServer(serving(answer)));
        send2(method);
        await expectEnded(2);
        expect(warnings).to.eql([]);
      });
    }
  }

  it('keeps the context of an HTTP/2 HEAD whose headers are sent, until its connection closes', async () => {
    await listen(http2.createServer(serving((_, response) => response.writeHead(200))));
    const session = connect2();
    await once(send2('HEAD', session), 'close');
    await new Promise((resolve) => session.ping(resolve));
    expect(ended).to.eql([]);
    session.destroy();
    await expectEnded(1);
  });

  it('serves a request whose socket a stream utility has taken', async () => {
    const serve = serving((_, response) => void tick().then(() => (c.get(Tx).steps.push('live'), response.end())));
    async function readSome(request, response) {
      const chunks = request[Symbol.asyncIterator]();
      await chunks.next();
      await chunks.return();
      serve(request, response);
    }
    await listen(http.createServer(readSome));
    sendRaw(`${message('ann', 'POST', 'Content-Length: 1\r\n')}a`.repeat(2));
    await expectEnded(2);
    expect(ended).to.eql([['live'], ['live']]);
  });

  for (const [name, prepare] of Object.entries({
    'has no socket': ignore,
    'has the socket': (response, socket) => response.assignSocket(socket),
  })) {
    it(`ends the context of an upgrade with its connection, if the response ${name}`, async () => {
      const serve = serving(({ socket }) => socket.on('end', () => socket.end()).resume());
      const server = await listen(http.createServer());
      server.on('upgrade', (request, socket) => {
        const response = new http.ServerResponse(request);
        prepare(response, socket);
        serve(request, response);
      });
      const socket = sendRaw(message('ann', 'GET', 'Connection: Upgrade\r\nUpgrade: echo\r\n'));
      await until(() => entered.length === 1);
      expect(ended).to.eql([]);
      socket.end();
      await expectEnded(1);
    });
  }

  describe('that users share', () => {
    const tenant = new AsyncLocalStorage();
    const names = ['ann', 'bo', 'cy'];
    let seen;

    /** Notes who each callback runs as. The first user answers last, so pipelined responses have to queue. */
    function recording() {
      seen = [];
      const serve = serving(async (request, response) => {
        const note = () => seen.push([sessionId(request), tenant.getStore(), user()]);
        response.on('finish', note).on('close', note).write('a', note);
        if (user() === 'ann') await until(() => entered.length === names.length);
        response.end('b', note);
      });
      return (request, response) => {
        expect([tenant.getStore(), user()]).to.eql([undefined, undefined]);
        tenant.run(sessionId(request), serve, request, response);
      };
    }

    async function expectEachAsItself() {
      await expectEnded(names.length);
      expect(seen).to.have.length(4 * names.length);
      expect(seen.filter((who) => new Set(who).size > 1)).to.eql([]);
    }

    it('runs the callbacks of pipelined requests as their own users', async () => {
      await listen(http.createServer(recording()));
      sendRaw(names.map((name) => message(name)).join(''));
      await expectEachAsItself();
    });

    it('runs the callbacks of HTTP/2 streams as their own users', async () => {
      await listen(http2.createServer(recording()));
      const session = connect2();
      for (const name of names) send2('GET', session, name);
      await expectEachAsItself();
    });

    it('starts each request of a kept-alive connection as nobody', async () => {
      const before = [];
      const serve = serving((_, response) => response.end());
      await listen(
        http.createServer(
          (request, response) => (
            before.push(tenant.getStore() ?? user()),
            tenant.run('someone', serve, request, response)
          ),
        ),
      );
      const socket = sendRaw(message('ann'));
      await once(socket, 'data');
      socket.write(message('bo'));
      await expectEnded(2);
      expect(before).to.eql([undefined, undefined]);
    });
  });

  it('keeps a provided bean in the router and the sub-app of an Express app', async () => {
    c.registerScoped('request', User, { provided: true });
    const router = express.Router().use(requestContext(c), (_, response) => response.end(`${c.get(User)} ${user()}`));
    const app = express().use(requestContext(c, { sessionId }), (_, __, next) => {
      c.findContext('request').provide(User, 'Ann');
      next();
    });
    await listen(http.createServer(app.use(express().use(requestContext(c, { sessionId }), router))));
    const [response] = await once(http.get({ host: '127.0.0.1', port, headers: { 'x-user': 'ann' } }), 'response');
    expect(await text(response)).to.equal('Ann ann');
  });

  it('serves Fastify on HTTP/2', async () => {
    const app = fastify({ http2: true }).addHook('onRequest', requestContext(c, { sessionId }));
    await app.get('/', async () => (c.get(Tx).steps.push(user()), 'ok')).ready();
    await listen(app.server);
    send2('GET');
    await expectEnded(1);
    expect([ended, warnings]).to.eql([[['ann']], []]);
  });
});
