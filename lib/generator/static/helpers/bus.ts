// The text of what ties the bus to instances.
import type { Features } from '../features.js';
import { when } from '../text.js';

const tying = ({ contexts }: Features): string => `
interface Subscription {
  unsubscribe(): void;
  add(teardown: () => void): void;
}

interface Source {
  subscribe(observer: unknown): Subscription;
}

type SourceClass = new (start: (observer: Subscription & { complete(): void }) => unknown) => Source;

/** Calls \`stop\` when the instance ends, unless the subscription has closed by then. */
function tie(instance: Instance<unknown>, subscription: Subscription, stop: () => void): Subscription {
  if (!instance.stops?.add(stop)) stop();
  subscription.add(() => instance.stops?.delete(stop));
  return subscription;
}

/** The events or streams as one instance has them: whatever it subscribes to ends with it. */
function viewOf<View extends object>(bus: View, instance: Instance<unknown>${when(contexts, ', name: string')}): View {
  const tied = (method: string, call: (...args: unknown[]) => unknown, args: unknown[]): unknown => {
    ${when(
      contexts,
      `if (method !== 'connect' && instance.scope !== instance.scope.app) {
      const problem = \`\${name} lives in a context, and with \${method} it would hear every other context too.\`;
      throw fault('SCOPE_MISMATCH', \`\${problem} Listen in a shared bean, or generate without --static.\`);
    }`,
    )}
    if (method === 'observe' || method === 'getStream') {
      const source = call(...args) as Source;
      return new (source.constructor as SourceClass)((observer) => {
        tie(instance, observer, () => observer.complete());
        return source.subscribe(observer);
      });
    }
    const subscription = call(...args) as Subscription;
    return tie(instance, subscription, () => subscription.unsubscribe());
  };
  const view: Members = {};
  for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(bus))) {
    if (method === 'constructor') continue;
    const call = (Reflect.get(bus, method) as (...args: unknown[]) => unknown).bind(bus);
    const lasts = /^(subscribe|observe|getStream|connect|intercept)/.test(method);
    view[method] = lasts ? (...args: unknown[]) => tied(method, call, args) : call;
  }
  return view as View;
}
`;

const visit = ({ owners }: Features): string => `
/** Calls an observer's method once its bean is ready. It is skipped if the injector is closing by then. */
function visit<T>(app: AppScope, obtain: () => Instance<T>, work: (bean: T) => unknown, isRetry = false): unknown {
  if (app.state !== 'open') return undefined;
  let instance: Instance<T>;
  try {
    instance = obtain();
  } catch (error) {
    if (isRetry || (Object(error) as Members)['code'] !== 'CIRCULAR_DEPENDENCY') throw error;
    // The firer is the construction of the bean or of one of its deps, which must finish first.
    const retried = whenSettled(Promise.resolve(), () => visit(app, obtain, work, true));
    void whenSettled(retried, undefined, (failure) => report(app, failure));
    return undefined;
  }
  ${
    owners
      ? `const use = (): unknown => {
    let result;
    try {
      result = work(instance.get());
    } finally {
      if (!isThenable(result)) instance.discard();
    }
    if (!isThenable(result)) return result;
    const outcome = Promise.resolve(result);
    return whenSettled(Promise.allSettled([outcome]), () => (instance.discard(), outcome));
  };`
      : 'const use = (): unknown => work(instance.get());'
  }
  if (instance.state !== 'pending') return use();
  const ready = Instance.all([instance]);
  const delivery = whenSettled(
    ready,
    () => (instance.state === 'ready' ? use() : undefined),
    (error: unknown) => {
      if (app.state === 'open') throw error;
    },
  );
  // Its failure is passed on below, a moment later.
  delivery.catch(() => undefined);
  // The bean may be waiting for the firer, so the firer does not wait for ever.
  return whenSettled(
    inTime(app, 'The bean of an observer', Promise.allSettled([ready])),
    () => delivery,
    (timeout: unknown) => {
      void whenSettled(delivery, undefined, (error) => report(app, error));
      throw timeout;
    },
  );
}
`;

export function busHelpers(uses: Features): string {
  return when(uses.events || uses.streams, tying(uses)) + when(uses.observers, visit(uses));
}
