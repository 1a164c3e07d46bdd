// A shop with a cart for each signed-in user. It needs no service: set DATABASE_URL for PostgreSQL, and REDIS_URL for Redis.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Container, defineModule, Startup } from 'beanbus';
import { stopOnShutdown } from 'beanbus/http';
import { background } from './background.js';
import { Config, RootLog } from './config.js';
import { routes } from './routes.js';
import { shop } from './shop.js';

const container = new Container({
  storage: new AsyncLocalStorage(),
  strict: true,
  onError: (error) => logError(error),
});
let logError = (error: unknown): void => console.error(error);

await container.load(defineModule({ name: 'web-shop', imports: [shop, background] }));
const log = container.get(RootLog);
logError = (error) => log.error(error);

const server = createServer(routes(container));
stopOnShutdown(container, server);
container.events.subscribe(Startup, async () => {
  await once(server.listen(container.get(Config).PORT, '127.0.0.1'), 'listening');
  log.info({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }, 'listening');
});

for (const signal of ['SIGTERM', 'SIGINT']) {
  process.once(signal, () => void container.close().then(() => log.info('closed')));
}

await container.start();
