// What happens outside a request: receipts, shipping and the sales report.
import { defineModule, Events, Shutdown, Startup, token } from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { Cron } from 'croner';
import { createClient } from 'redis';
import { Config, Log, RootLog } from './config.js';
import { database, Db } from './database.js';
import { OrderPlaced, type Order } from './shop.js';

const ShipOrder = token<Order>('ShipOrder');
const Warehouse = token<{ ship(order: Order): Promise<unknown>; close?(): Promise<void> }>('Warehouse');
const ReportDue = token<void>('ReportDue');
const Report = token<() => Promise<void>>('Report');

export const background = defineModule({
  name: 'background',
  imports: [database],
  register(container) {
    const { events } = container;
    const log = (message: string, { id }: Order): void => container.get(RootLog).info({ order: id }, message);

    // Neither happens for a purchase that rolls back.
    events.subscribeAsync(OrderPlaced, (order) => log('receipt sent', order), { during: 'afterCommit' });
    events.subscribeAsync(OrderPlaced, (order) => container.get(Warehouse).ship(order), {
      during: 'afterCommit',
      retry: { count: 3, delay: 500 },
    });
    events.subscribe(ShipOrder, (order) => log('shipped', order));

    // With Redis, any one process of the shop ships each order.
    container.registerSingleton(Warehouse, {
      deps: [Config],
      async useFactory({ REDIS_URL: url }) {
        if (!url) return { ship: (order) => events.fireWait(ShipOrder, order) };
        const client = await createClient({ url })
          .on('error', (error) => container.report(error))
          .connect();
        const routes = [{ key: ShipOrder, name: 'ship-order', group: 'warehouse' }];
        const remote = await connectRedis(container, { client, prefix: 'shop', routes });
        return {
          ship: (order) => remote.publish(ShipOrder, order),
          close: () => remote.close().finally(() => client.close()),
        };
      },
      dispose: (warehouse) => warehouse.close?.(),
    });

    // Each run has a 'job' context of its own, and closing the container waits for one in progress.
    container.registerScoped('job', Report, {
      useFactory: (db, jobLog) => async () =>
        jobLog.info((await db.query('select count(*)::int as orders from orders')).rows[0] as object, 'report'),
      deps: [Db, Log],
    });
    events.subscribeAsync(ReportDue, () => container.get(Report)(), { context: 'job', concurrency: 1 });
    container.registerSingleton(Cron, {
      useFactory({ REPORT_SCHEDULE }, bus) {
        const cron = new Cron(REPORT_SCHEDULE, { paused: true }, () => void bus.fire(ReportDue));
        bus.subscribe(Startup, () => cron.resume());
        bus.subscribe(Shutdown, () => cron.stop());
        return cron;
      },
      deps: [Config, Events],
      dispose: (cron) => cron.stop(),
    });
  },
});
