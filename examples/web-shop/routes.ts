import { randomUUID } from 'node:crypto';
import type { Container } from 'beanbus';
import { requestContext } from 'beanbus/http';
import express, { type ErrorRequestHandler, type Express, type Request } from 'express';
import { requestIds } from './config.js';
import { Db } from './database.js';
import { Cart, Checkout, OutOfStock, User } from './shop.js';

export function routes(container: Container): Express {
  /** The application's own authentication: only a token that it has issued names a session. */
  function sessionId(request: Request): string | undefined {
    const token = request.get('authorization')?.replace('Bearer ', '');
    return container.findContext('session', token) ? token : undefined;
  }

  const app = express();
  app.use((_request, response, next) => {
    const id = randomUUID();
    response.set('x-request-id', id);
    requestIds.run(id, next);
  });
  app.use(requestContext(container, { sessionId, waitForHandler: 30_000 }));

  app.get('/health', async (_request, response) => {
    const isUp = await container
      .get(Db)
      .query('select 1')
      .then(
        () => true,
        () => false,
      );
    response.sendStatus(isUp ? 200 : 503);
  });

  // A real shop would check a password first.
  app.post('/sign-in/:name', (request, response) => {
    const token = randomUUID();
    container.openContext('session', { id: token, idleTimeout: 30 * 60_000 }).provide(User, request.params.name);
    response.json({ token });
  });

  app.use((_request, response, next) => (container.findContext('session') ? next() : void response.sendStatus(401)));

  app.post('/cart/:item', (request, response) => {
    const { items } = container.get(Cart);
    items.push(request.params.item);
    response.json(items);
  });

  app.post('/checkout', async (_request, response) => {
    // Emptied at once, so that a second click buys nothing twice.
    const items = container.get(Cart).items.splice(0);
    if (items.length === 0) response.sendStatus(400);
    else response.json(await container.get(Checkout).buy(items));
  });

  app.post('/sign-out', async (_request, response) => {
    await container.findContext('session')?.invalidate();
    response.sendStatus(204);
  });

  const onError: ErrorRequestHandler = (error, _request, response, _next) => {
    if (!(error instanceof OutOfStock)) container.report(error);
    response.sendStatus(error instanceof OutOfStock ? 409 : 500);
  };
  return app.use(onError);
}
