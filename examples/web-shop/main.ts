// A shop with a cart for each signed-in user. PORT chooses the port.
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Container, Shutdown, Startup } from 'beanbus';
import { requestContext } from 'beanbus/http';
import express, { type Request } from 'express';
import { Checkout, shop, User } from './shop.js';

const container = new Container({ storage: new AsyncLocalStorage() });
await container.load(shop);

/** The application's own authentication: only a token that it has issued names a session. */
function sessionId(request: Request): string | undefined {
  const token = request.get('authorization')?.replace('Bearer ', '');
  return container.findContext('session', token) ? token : undefined;
}

const app = express().use(requestContext(container, { sessionId, waitForHandler: 30_000 }));

app.post('/sign-in/:name', (request, response) => {
  const token = randomUUID();
  container.openContext('session', { id: token, idleTimeout: 30 * 60_000 }).provide(User, request.params.name);
  response.json({ token });
});

app.use((_request, response, next) => (container.findContext('session') ? next() : void response.sendStatus(401)));

app.post('/cart/:item', (request, response) => {
  response.json(container.get(Checkout).add(request.params.item));
});

app.post('/checkout', async (_request, response) => {
  response.json(await container.get(Checkout).pay());
});

app.post('/sign-out', async (_request, response) => {
  await container.findContext('session')?.invalidate();
  response.sendStatus(204);
});

const server = createServer(app);

container.events.subscribe(Startup, async () => {
  await once(server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1'), 'listening');
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});

// The container waits for this handler, so the requests in progress finish while their beans are alive.
container.events.subscribe(Shutdown, async () => {
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  await once(server.close(), 'close').finally(() => clearInterval(sweep));
});

for (const signal of ['SIGTERM', 'SIGINT']) {
  process.once(signal, () => void container.close().then(() => console.log('closed')));
}

await container.start();
