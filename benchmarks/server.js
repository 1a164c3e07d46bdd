// An Express server for the HTTP suite, with the middleware, with a bare AsyncLocalStorage, or with neither.
import { AsyncLocalStorage } from 'node:async_hooks';
import express from 'express';
import { Container } from '../dist/index.js';
import { requestContext } from '../dist/integrations/http/index.js';

class Cart {
  name = 'cart';
}
class Handler {
  constructor(cart) {
    this.cart = cart;
  }
}

const app = express();
let handle = () => new Handler(new Cart());
if (process.argv[2] === 'with') {
  const container = new Container({ storage: new AsyncLocalStorage() });
  container.registerSession(Cart).registerScoped('request', Handler, { deps: [Cart] });
  app.use(requestContext(container, { sessionId: (request) => request.headers['x-user'] }));
  handle = () => container.get(Handler);
} else if (process.argv[2] === 'storage') {
  const storage = new AsyncLocalStorage();
  app.use((request, _, next) => storage.run({ cart: new Cart(), user: request.headers['x-user'] }, next));
  handle = () => new Handler(storage.getStore().cart);
}
const server = app
  .get('/', (_, response) => response.send(handle().cart.name))
  .listen(0, '127.0.0.1', () => process.send(server.address().port));
