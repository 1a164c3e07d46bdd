// Opens and ends many of one kind of thing, and prints how many were ended. It runs under a small heap cap.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Container, defineModule, proxy, token } from 'beanbus';

const [kind, count] = process.argv.slice(2);
const [Ping, Held] = [token('Ping'), token('Held')];
const container = new Container({ storage: new AsyncLocalStorage() });
let ended = 0;
const dispose = () => ended++;
const ballast = () => Array(100).fill(0);
const listening = (beans) => (beans.events.subscribe(Ping, ballast), beans.streams.subscribe(Ping, ballast), ballast());

container.registerSingleton(Held, ballast).registerSession(Ping, listening);
container.registerScoped('request', Ping, { useFactory: ballast, deps: [Ping, proxy(Held)], qualifier: 1, dispose });
const module = defineModule({ name: 'm', register: (m) => m.registerSingleton(token('Own'), listening, { dispose }) });

const rounds = {
  contexts(id) {
    const session = container.openContext('session', { id, idleTimeout: 60_000 });
    session.openContext('request').run(() => (container.get(Ping, { qualifier: 1 }), container.events.fire(Ping, 1)));
    return session.destroy();
  },
  children() {
    const child = container.createChild();
    child.registerSingleton(Ping, { useFactory: ballast, deps: [Held], dispose }).events.subscribe(Ping, ballast);
    return child.close();
  },
  async subscriptions(qualifier) {
    const { events, streams } = container;
    const subscription = events.subscribeAsync(Ping, dispose, { qualifier });
    subscription.add(streams.subscribe(Ping, ballast, { qualifier }));
    subscription.add(events.observe(Ping).subscribe());
    await events.fireWait(Ping, 1, { qualifier });
    subscription.unsubscribe();
  },
  modules: () => container.load(module).then(() => container.unload(module)),
};

for (let i = 0; i < Number(count); i++) await rounds[kind](i);
console.log(ended);
