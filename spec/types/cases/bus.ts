import { ANY, ddi, token } from 'beanbus';
import { connectRedis } from 'beanbus/redis';
import { workerPool } from 'beanbus/workers';
import { createClient } from 'redis';
import { of, type Observable, type Subscription } from 'rxjs';

const { events, streams } = ddi;
const Price = token<number>('Price');
const Ping = token<void>('Ping');
class Placed {
  constructor(readonly id: number) {}
}

events.subscribe(Placed, (order) => order.id, { qualifier: ANY, filter: ({ id }) => id > 0 }) satisfies Subscription;
events.subscribeAsync(Price, (price) => price.toFixed(), { concurrency: 1, retry: { count: 1 } });
// @ts-expect-error: the wrong payload
events.subscribe(Price, (price: string) => price);
// @ts-expect-error: only for the asynchronous kinds
events.subscribe(Price, () => {}, { concurrency: 1 });

events.fire(new Placed(1), { qualifier: 'eu' }) + events.fire(Placed, new Placed(1)) + events.fire(Price, 1);
(await events.fireWait(Ping)) satisfies number;
// @ts-expect-error: the wrong payload
events.fire(Price, '1');
// @ts-expect-error: the value is missing
events.fire(Price);
// @ts-expect-error: the value is missing
events.fire(Placed);
// @ts-expect-error: options are no value
events.fire(Price, { qualifier: 'eu' });
// @ts-expect-error: a plain object is no event
events.fire({ id: 1 });
// @ts-expect-error: nor is a primitive
events.fire('ping');

streams.fire(Price, 1);
streams.connect(Price, of(1));
streams.getStream(Price, { replay: true }) satisfies Observable<number>;
// @ts-expect-error: the wrong value
streams.fire(Price, '1');
// @ts-expect-error: the wrong source
streams.connect(Price, of('1'));
// @ts-expect-error: there may be no value yet
streams.getValue(Price).toFixed();

events.subscribeIsolate(Price, workerPool('/handler.js'), { filter: (price) => price > 0 });
const texts = workerPool<string>('/handler.js');
// @ts-expect-error: a pool for another payload
events.subscribeIsolate(Price, texts);

const client = createClient();
const remote = await connectRedis(ddi, {
  client,
  prefix: 'p',
  routes: [
    { key: Price, name: 'a', encode: (price) => price.toFixed(), decode: Number },
    { key: Placed, name: 'b' },
  ],
});
await remote.publish(new Placed(1));
// @ts-expect-error: the wrong payload
await remote.publish(Price, '1');
// @ts-expect-error: decodes to another type
await connectRedis(ddi, { client, prefix: 'p', routes: [{ key: Price, name: 'a', decode: String }] });
