// Options and keys beyond plain wiring: several beans of a key, built-in keys, endings, layers and subscribers.
import {
  all,
  ANY,
  Container,
  ContextEnding,
  ContextOpened,
  ddi,
  defineModule,
  Dependent,
  Events,
  inject,
  Inject,
  InjectionPoint,
  Observes,
  ObservesAsync,
  optional,
  Produces,
  proxy,
  Streams,
  token,
} from 'beanbus';
import type { AsyncEventOptions, BeanInfo, Context, Dependency, EventInfo, Isolate, Key } from 'beanbus';
import * as alone from 'beanbus/bus';
import type { Observable, Subscription } from 'rxjs';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<T>(): <V>(value: V, ...wrong: Same<T, V> extends true ? [] : [never]) => V;

const Port = token<number>('Port');
const Format = token<(n: number) => string>('Format');
const Names = token<readonly string[]>('Names');
class Db {
  readonly url = '';
}

// Registering
ddi.registerSingleton(Db, { multi: true, primary: true, annotations: true });
ddi.registerDependent(Db, { useClass: Db, multi: true, annotations: false });
ddi.registerObject(Port, 80, { multi: true }).registerScoped('job', Port, () => 1, { primary: true });
ddi.registerSession(Port, { provided: true, qualifier: 1, primary: true });
// @ts-expect-error: no boolean
ddi.registerSingleton(Db, { multi: 'yes' });
// @ts-expect-error: no boolean
ddi.registerObject(Port, 80, { primary: 1 });
// @ts-expect-error: no boolean
ddi.registerSingleton(Db, { annotations: 'apply' });
// @ts-expect-error: a factory has no annotations
ddi.registerSingleton(Db, { useFactory: () => new Db(), annotations: true });
// @ts-expect-error: nor with a record
ddi.registerSingleton(Db, { useFactory: (_) => new Db(), deps: { port: Port }, annotations: true });
// @ts-expect-error: nor in this form
ddi.registerSingleton(Db, () => new Db(), { annotations: true });
// @ts-expect-error: nor has an object
ddi.registerObject(Db, new Db(), { annotations: true });
// @ts-expect-error: nor has a provided bean
ddi.registerSession(Db, { provided: true, annotations: true });

new Container({ environment: ['test', 'eu'] as const }).createChild({ environment: ['dev'] });
// @ts-expect-error: no names
new Container({ environment: [1] });
// @ts-expect-error: a registration always takes a list
ddi.registerSingleton(Db, { environments: 'test' });

const shop = defineModule({ name: 'shop', exports: [Db, Port, token<string, [id: number]>('Label')] });
shop.exports satisfies readonly Key[] | undefined;
// @ts-expect-error: a dep is no key
defineModule({ name: 'shop', exports: [all(Db)] });
// @ts-expect-error: a module is no key
defineModule({ name: 'app', exports: [shop] });

// Built-in keys
class Logger {
  readonly streams = exactly<Streams>()(inject(Streams));
  constructor(
    readonly events: Events,
    readonly point: InjectionPoint,
  ) {}
}
ddi.registerDependent(Logger, { deps: [Events, InjectionPoint] });
exactly<BeanInfo | undefined>()(inject(InjectionPoint).consumer);
exactly<Events | undefined>()(inject(optional(Events)));
// @ts-expect-error: the streams are not the events
ddi.registerDependent(Logger, { deps: [Streams, InjectionPoint] });
// @ts-expect-error: there may be no consumer
inject(InjectionPoint).consumer.name;

@Dependent({ multi: true, primary: true })
class Annotated {
  @Inject(Events) events!: Events;
  @Inject(Streams) streams!: Streams;
  @Inject(InjectionPoint) point!: InjectionPoint;
  // @ts-expect-error: the events are not the streams
  @Inject(Events) other!: Streams;

  @Produces(Port, { multi: true, deps: [InjectionPoint] }) port(_: InjectionPoint): number {
    return 80;
  }
  @Observes(Port, { withInfo: true, blocking: true }) hear(_port: number, _info: EventInfo): void {}
  @ObservesAsync(Port, { withInfo: true, context: 'job', during: 'afterCommit' }) later(
    _: number,
    _info: EventInfo,
  ): void {}
  @Observes(Port, { withInfo: true }) incurious(_port: number): void {}
  // @ts-expect-error: nothing passes the info
  @Observes(Port) uninformed(_port: number, _info: EventInfo): void {}
  // @ts-expect-error: nothing passes the info
  @ObservesAsync(Port, { withInfo: false }) declined(_port: number, _info: EventInfo): void {}
  // @ts-expect-error: the info is no string
  @Observes(Port, { withInfo: true }) misinformed(_port: number, _info: string): void {}
  // @ts-expect-error: only for the asynchronous kinds
  @Observes(Port, { context: 'job' }) inJob(): void {}
}
// @ts-expect-error: a scope annotation always applies the others
@Dependent({ annotations: true })
class Twice {}

// Looking up and ending
const bean = exactly<BeanInfo | undefined>()(ddi.beanOf(new Db()));
if (bean) await ddi.destroy(bean.key, { qualifier: bean.qualifier, dispose: false });
await ddi.dispose(Db, { dispose: (db) => exactly<Db>()(db) });
await ddi.destroy(Port, { dispose: async (port) => exactly<number>()(port) });
await Promise.all([ddi.reset({ dispose: false }), ddi.resetLayer({ dispose: false })]);
// @ts-expect-error: takes another type
await ddi.dispose(Db, { dispose: (port: number) => port });
// @ts-expect-error: one function cannot release every bean
await ddi.reset({ dispose: () => {} });
// @ts-expect-error: one function cannot release every bean
await ddi.resetLayer({ dispose: () => {} });
// @ts-expect-error: it is an option
await ddi.reset(false);

await ddi.allReady({ ignorePending: true, timeout: 10 });
exactly<boolean>()(ddi.isAllReady({ ignorePending: true }));
// @ts-expect-error: it does not wait
ddi.isAllReady({ timeout: 10 });
// @ts-expect-error: only for all beans
await ddi.whenReady(Db, { ignorePending: true });

exactly<boolean>()(ddi.pushLayer('user', { onPop: async () => {} }).hasLayer('user'));
await exactly<Promise<boolean>>()(ddi.dropLayer('user'));
await exactly<Promise<boolean>>()(ddi.popLayersTo('user', { inclusive: false }));
// @ts-expect-error: nothing passes an argument
ddi.pushLayer('user', { onPop: (name: string) => name });
// @ts-expect-error: the name comes first
ddi.pushLayer({ onPop: () => {} });
// @ts-expect-error: the name is missing
await ddi.dropLayer();
// @ts-expect-error: it is an option
await ddi.popLayersTo('user', false);

exactly<string>()(inject(proxy(Format, { kind: 'function' }))(1));
exactly<readonly string[]>()(inject(proxy(Names, { kind: 'array' })));
// @ts-expect-error: it is no array
proxy(Format, { kind: 'array' });
// @ts-expect-error: it is no function
proxy(Names, { kind: 'function' });
// @ts-expect-error: it is neither
proxy(Db, { kind: 'function' });

declare const context: Context;
exactly<string>()(context.bind((n: number) => n.toFixed())(1));
const ports = context.bind(ddi.events.observe(Port));
exactly<Observable<number>>()(ports);
context.bind(<T>(value: T) => value)(1) satisfies number;
// @ts-expect-error: the wrong argument
context.bind((n: number) => n)('1');
// @ts-expect-error: a promise has started already
context.bind(Promise.resolve(1));

// As callbacks, which are passed arguments that are no options
declare function afterEach(hook: (done: (error?: unknown) => void) => unknown): void;
declare function onEach(listener: (event: { type: string }) => unknown): void;
afterEach(ddi.reset.bind(ddi));
afterEach(ddi.resetLayer.bind(ddi));
onEach(ddi.reset.bind(ddi));
onEach(ddi.isAllReady.bind(ddi));
await Promise.resolve('done').then(ddi.reset.bind(ddi));
await Promise.all(exactly<Promise<void>[]>()([shop].map(ddi.load.bind(ddi))));
['user'].forEach(ddi.pushLayer, ddi);
await Promise.all(['user'].map(ddi.popLayersTo.bind(ddi)));
[Db].map(proxy) satisfies Dependency<Db>[];

// Subscribers
const { events } = ddi;
declare const isolate: Isolate<number>;
declare const shared: AsyncEventOptions<number>;
declare const informed: (port: number, info: EventInfo) => void;
events.subscribe(Port, (port, info) => [exactly<number>()(port), exactly<EventInfo>()(info)], { withInfo: true });
events.subscribeAsync(Port, informed, { withInfo: true, qualifier: ANY, context: 'job', blocking: true });
events.subscribe(Port, (port) => exactly<number>()(port), { blocking: true, during: 'beforeCommit' });
events.subscribeIsolate(Port, isolate, shared);
events.unsubscribe(Port, informed);
// @ts-expect-error: nothing passes the info
events.subscribe(Port, informed);
// @ts-expect-error: nothing passes the info
events.subscribeAsync(Port, informed, { withInfo: false });
// @ts-expect-error: perhaps nothing passes the info
events.subscribeAsync(Port, informed, shared);
// @ts-expect-error: an isolate gets the event alone
events.subscribeIsolate(Port, isolate, { withInfo: true });
// @ts-expect-error: a stream has no info
ddi.streams.subscribe(Port, () => {}, { withInfo: true });
// @ts-expect-error: only for the asynchronous kinds
events.subscribe(Port, () => {}, { context: 'job' });
// @ts-expect-error: it takes the name of a scope
events.subscribeAsync(Port, () => {}, { context });
// @ts-expect-error: no such moment
events.subscribe(Port, () => {}, { during: 'afterSuccess' });
// @ts-expect-error: no boolean
events.subscribe(Port, () => {}, { blocking: 1 });

events.intercept({
  aroundFire: ({ key, event, proceed }) => (exactly<Key>()(key), exactly<unknown>()(event), proceed()),
  aroundDeliver: async ({ subscriber, attempt, proceed }) => (subscriber.repeat(attempt), proceed()),
}) satisfies Subscription;
// @ts-expect-error: a fire has no one subscriber
events.intercept({ aroundFire: ({ subscriber }) => subscriber });
// @ts-expect-error: it cannot change the event
events.intercept({ aroundFire: ({ proceed }) => proceed(1) });
// @ts-expect-error: a bean's interceptor
events.intercept({ aroundInvoke: () => {} });
// @ts-expect-error: a function is no interceptor
events.intercept(() => {});
await exactly<Promise<void>>()(events.idle({ timeout: 10 }));
// @ts-expect-error: it is an option
await events.idle(10);

events.subscribe(ContextOpened, (opened) => exactly<Context>()(opened), { qualifier: 'request' });
events.subscribeAsync(ContextEnding, (ending) => exactly<Context>()(ending), { qualifier: ANY });
// @ts-expect-error: the wrong payload
events.subscribe(ContextEnding, (scope: string) => scope);

// A bus alone
const bus = alone.createBus({ onError: (error) => exactly<unknown>()(error) });
exactly<Events>()(bus.events).subscribe(alone.token<number>('Price'), (price) => price.toFixed(), {
  qualifier: alone.ANY,
});
exactly<Streams>()(bus.streams).fire(Port, 80);
await exactly<Promise<void>>()(bus.close());
// @ts-expect-error: the wrong payload
bus.events.fire(Port, '80');
// @ts-expect-error: it has no contexts to store
alone.createBus({ storage: undefined });
