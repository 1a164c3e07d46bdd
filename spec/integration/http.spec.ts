import { once } from 'node:events';
import { Agent, createServer, request as send } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { ContextNotActiveError, InvalidArgumentError, token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { expect } from 'chai';
import express from 'express';
import fastify from 'fastify';
import {
  deferred,
  failing,
  makeContainer,
  makeServerContainer,
  reported,
  thrown,
  tick,
  until,
} from '../support/helpers.js';

const answer500 = (response) => response.writeHead(500).end('failed');

/** Each gives a server that runs `handle(request, response)` behind the middleware, once the body has been read. */
const servers = {
  'node:http': (middleware, handle) =>
    createServer((request, response) =>
      middleware(request, response, (error) => {
        if (error) return answer500(response);
        request.on('end', () => handle(request, response).catch(() => answer500(response))).resume();
      }),
    ),
  'Express with the body parser first': (middleware, handle) =>
    createServer(
      express()
        .set('env', 'test')
        .use(express.json(), middleware, (q, s) => handle(q, s)),
    ),
  'Express with the body parser last': (middleware, handle) =>
    createServer(
      express()
        .set('env', 'test')
        .use(middleware, express.json(), (q, s) => handle(q, s)),
    ),
  'Fastify before parsing': (middleware, handle) => withFastify('onRequest', middleware, handle),
  'Fastify after parsing': (middleware, handle) => withFastify('preHandler', middleware, handle),
};

async function withFastify(hook, middleware, handle) {
  const app = fastify().addHook(hook, middleware);
  await app.post('/*', async (request, reply) => (await handle(request.raw, reply.raw), reply.hijack())).ready();
  return app.server;
}

describe('requestContext', () => {
  const [Cart, Tx] = [token('Cart'), token('Tx')];

  it('refuses a container without storage, and mistyped options, at once', () => {
    expect(thrown(() => requestContext(makeContainer()), InvalidArgumentError).message).to.include('AsyncLocalStorage');
    thrown(() => requestContext(makeServerContainer(), { maxSession: 1 }), InvalidArgumentError);
    thrown(() => requestContext({}), InvalidArgumentError);
  });

  for (const [name, create] of Object.entries(servers)) {
    describe(`in ${name}`, () => {
      let c, server, agent, ended, gate, entered;

      function cart() {
        try {
          return c.get(Cart);
        } catch (error) {
          if (error instanceof ContextNotActiveError) return 'none';
          throw error;
        }
      }

      const routes = {
        '/': async (response) => (await tick(), response.end(cart())),
        '/throw': failing('no'),
        '/logout': async (response) => (await c.findContext('session').invalidate(), response.end(cart())),
        '/slow': async (response) => (response.write(`${cart()} `), await gate.promise, response.end(cart())),
        '/late': (response) => response.end(() => void gate.promise.then(() => ended.push(`late ${cart()}`))),
      };

      async function listen(options) {
        const sessionId = (request) => request.headers['x-user'];
        const handle = async (request, response) => (entered.push(c.get(Tx)), routes[request.url](response));
        server = await create(requestContext(c, { sessionId, ...options }), handle);
        await once(server.listen(0, '127.0.0.1'), 'listening');
      }

      /** The body follows its headers after a pause, so that it arrives in an event of its own. */
      async function open(user, path = '/') {
        const headers = { 'content-type': 'application/json', ...(user && { 'x-user': user }) };
        const request = send({ host: '127.0.0.1', port: server.address().port, method: 'POST', path, headers, agent });
        request.flushHeaders();
        setTimeout(() => request.end('{}'), 2);
        return (await once(request, 'response'))[0];
      }
      const post = async (user, path) => text(await open(user, path));

      beforeEach(() => {
        [ended, entered, gate, agent] = [[], [], deferred(), new Agent({ keepAlive: true, maxSockets: 2 })];
        let [carts, requests] = [0, 0];
        const dispose = (it) => ended.push(it);
        c = makeServerContainer().registerScoped('request', Tx, () => ++requests, { dispose });
        c.registerSession(Cart, () => `${c.findContext('session').id}${++carts}`, { dispose });
      });

      afterEach(async () => {
        agent.destroy();
        await Promise.all([once(server.close(), 'close'), server.closeAllConnections(), c.close()]);
      });

      it('gives each user one session over reused sockets, and each request a context that ends once', async () => {
        await listen();
        const users = Array.from({ length: 30 }, (_, i) => ['ann', 'bo', undefined][i % 3]);
        const replies = await Promise.all(users.map((user) => post(user)));
        expect(replies.map((reply) => reply.replace(/\d/, ''))).to.eql(users.map((user) => user ?? 'none'));
        expect(new Set(replies).size).to.equal(3);
        await until(() => ended.length >= 30);
        expect(ended).to.have.members(entered);
      });

      it('ends the context of a handler that throws', async () => {
        await listen();
        expect((await open('ann', '/throw')).resume().statusCode).to.equal(500);
        await until(() => ended.includes(1));
      });

      it('keeps the context, and the session after a logout, until a streamed reply ends', async () => {
        await listen();
        const streaming = await open('ann', '/slow');
        expect([await post('ann', '/logout'), await post('ann')]).to.eql(['ann1', 'ann2']);
        expect(ended).not.to.include(1).and.not.include('ann1');
        gate.resolve();
        expect(await text(streaming)).to.equal('ann1 ann1');
        await until(() => ended.includes('ann1'));
      });

      it('ends the contexts of a client that hangs up, those of pipelined requests too', async () => {
        await listen();
        const socket = connect(server.address().port, '127.0.0.1');
        socket.write('POST /slow HTTP/1.1\r\nHost: a\r\nX-User: ann\r\nContent-Length: 0\r\n\r\n'.repeat(3));
        await until(() => entered.length === 3);
        socket.destroy();
        await until(() => ended.length === 3);
        gate.resolve();
        await tick();
        expect(ended).to.have.members([1, 2, 3]);
      });

      it('gives no bean to work that outlives its request', async () => {
        await listen();
        await post('ann', '/late');
        await until(() => ended.includes(1));
        gate.resolve();
        await until(() => ended.includes('late none'));
      });

      it('ends the session that has been idle longest, and never a busy one', async () => {
        await listen({ maxSessions: 3 });
        const busy = await open('ann', '/slow');
        for (const [user, path] of [['bo'], ['cy'], ['bo'], ['di', '/logout'], ['ed']]) await post(user, path);
        gate.resolve(busy.resume());
        expect(ended.filter((it) => typeof it === 'string')).to.eql(['cy3', 'di4']);
      });

      it('expires an idle session, and gives a failure to end a request to onError', async () => {
        c.addInterceptor(Tx, [{ aroundDestroy: failing('stuck') }]);
        await listen({ idleTimeout: 20, sessionId: async () => 'ann' });
        await post();
        await until(() => ended.includes('ann1'));
        expect(reported().map(String)).to.eql(['Error: stuck']);
      });

      for (const [fault, sessionId] of Object.entries({
        throws: failing('no'),
        rejects: () => Promise.reject(),
        'gives an object': () => ({}),
      })) {
        it(`passes on an error when sessionId ${fault}`, async () => {
          await listen({ sessionId });
          expect([(await open()).resume().statusCode, entered]).to.eql([500, []]);
        });
      }

      it('uses a session that the application opened', async () => {
        await listen({ maxSessions: 1 });
        const own = c.openContext('session', { id: 'ann' }).get(Cart);
        expect([await post('ann'), await post('bo'), await post('ann')]).to.eql([own, 'bo2', own]);
      });

      it('ends the context at once if the client left while sessionId was pending', async () => {
        const asked = deferred();
        await listen({
          sessionId: (request) => (asked.resolve(), once((request.raw ?? request).socket, 'close').then(() => 'ann')),
        });
        const socket = connect(server.address().port, '127.0.0.1');
        socket.write('POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n');
        await asked.promise;
        const session = c.openContext('session', { id: 'ann' });
        session.get(Cart);
        const closed = once(socket.destroy(), 'close');
        await Promise.all([
          closed,
          until(() => new Promise((resolve) => server.getConnections((_, n) => resolve(n === 0)))),
        ]);
        await tick();
        await session.invalidate();
        expect(ended).to.include('ann1');
      });
    });
  }
});
