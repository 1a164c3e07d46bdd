// Puts both outputs of a project through the same random use.
import { Container } from 'beanbus';
import { Dice, type RandomBean, type RandomProject } from './project.js';
import { describe, Ping, world, type Thing } from './world.js';

/** The injector or container, or one of its contexts. */
interface Place {
  get(bean: RandomBean): Thing | Promise<Thing>;
  open(scope: string): Place;
  end(): Promise<void>;
  fire(): Promise<number>;
}

type Start = () => Promise<Place>;

const settle = () => new Promise((resolve) => setImmediate(resolve));
const onError = (error) => (error.errors ?? [error]).forEach((each) => world.log(`onError: ${describe(each)}`));
const isReport = (line: string) => line.startsWith('onError');
const lower = (name: string) => name.toLowerCase();

function provided({ beans }: RandomProject, scope?: string): [string, Thing][] {
  return beans
    .filter((bean) => bean.isProvided && (scope === undefined ? bean.depth === 0 : bean.scope === scope))
    .map(({ name }) => {
      const id = world.name(name);
      return [
        name,
        {
          id,
          work: () => id,
          onPreDestroy: () => world.step(`stop ${id}`),
          [Symbol.dispose]: () => world.log('BREACH'),
        },
      ];
    });
}

/** `slow` learns which getters give a promise. */
export function injectorOf(project: RandomProject, { Injector }, slow: Set<RandomBean>): Start {
  const valuesFor = (scope?: string) =>
    Object.fromEntries(provided(project, scope).map(([name, value]) => [lower(name), value]));
  const place = (target): Place => ({
    get(bean) {
      const value = target[lower(bean.name)];
      if (value instanceof Promise) slow.add(bean);
      return value;
    },
    open: (scope) => place(target[scope === 'session' ? 'openSession' : 'openRequest'](valuesFor(scope))),
    end: () => target[Symbol.asyncDispose](),
    fire: () => target.events?.fireWait(new Ping()) ?? Promise.resolve(0),
  });
  return async () => place(await Injector.create(valuesFor(), { onError }));
}

export function containerOf(project: RandomProject, module, source, slow: Set<RandomBean>): Start {
  const keyOf = (name: string) => module.keys[name] ?? source[name];
  const place = (target): Place => ({
    get: (bean) => target[slow.has(bean) ? 'getAsync' : 'get'](keyOf(bean.name)),
    open(scope) {
      const values = provided(project, scope);
      const context = target.openContext(scope);
      for (const [name, value] of values) context.provide(keyOf(name), value);
      return place(context);
    },
    end: () => target[Symbol.asyncDispose](),
    fire: () => target.events.fireWait(new Ping()),
  });
  return async () => {
    const container = new Container({ onError });
    // A static injector has no default session, and opening one ends the container's.
    void container.openContext('session').destroy();
    try {
      for (const [name, value] of provided(project)) container.registerObject(keyOf(name), value);
      await container.load(module.default);
      await container.start();
    } catch (error) {
      await container.close().catch(onError);
      throw error;
    }
    return place(container);
  };
}

interface Opened {
  readonly place: Place;
  readonly depth: number;
  readonly parent?: Opened;
  isEnded?: boolean;
}

/** All that happened, step by step. Where the contract leaves the order within a step open, the step is sorted. */
export async function traceOf(project: RandomProject, start: Start, seed: string): Promise<string[]> {
  const dice = new Dice(seed);
  world.reset(seed, dice.pick([0, 0.03, 0.1]));
  const trace: string[] = [];
  const outcomes: string[] = [];
  const flush = async (title: string, isLoose = false) => {
    await settle();
    // How many microtasks a report or a result takes to arrive is no part of the contract.
    outcomes.push(...world.lines.filter(isReport));
    const lines = world.lines.splice(0).filter((line) => !isReport(line));
    trace.push(`-- ${title}`, ...(isLoose ? lines.sort() : lines), ...outcomes.splice(0).sort());
  };
  const finish = async () => {
    do await settle();
    while (world.advance());
  };
  const watch = <T>(title: string, work: () => T | Promise<T>, use: (value: T) => unknown = String) =>
    void new Promise<T>((resolve) => resolve(work())).then(use).then(
      (value) => outcomes.push(`${title} gave ${value}`),
      (error) => outcomes.push(`${title} threw ${describe(error)}`),
    );

  const opened: Opened[] = [];
  watch('start', start, (place) => opened.push({ place, depth: 0 }));
  await finish();
  // A failed `create` closes, and so delivers what was fired, whereas a failed `load` takes its observers back at once.
  if (opened.length === 0 && project.source.includes('fire('))
    world.lines = world.lines.filter((line) => line.startsWith('BREACH'));
  await flush('start', opened.length === 0);
  const [root] = opened;
  if (!root) return trace;

  // A container lets its caller have one that was pending when its context ended. A static injector releases it.
  const hasSlowScopedDependent = project.beans.some(
    (bean) => bean.scope === 'dependent' && bean.mayWait && bean.depth > 0,
  );
  const isLive = (each?: Opened) => !each || (!each.isEnded && isLive(each.parent));
  const end = async (target: Opened) => {
    const title = `end ${opened.indexOf(target)}`;
    // Now and then it ends with constructions under way.
    const interrupts = dice.odds(0.3) && world.isWaiting() && (target === root || !hasSlowScopedDependent);
    if (!interrupts) await finish().then(() => flush('the rest'));
    const contexts = opened.filter((each) => each !== root && isLive(each)).length;
    // The release of an interrupted construction may fail to the ending or to onError, whichever reaches it first.
    watch(title, () => (interrupts ? target.place.end().catch(onError) : target.place.end()));
    target.isEnded = true;
    await finish();
    await flush(title, interrupts || project.hasProviders || (target === root && contexts > 1));
  };
  const held: Thing[] = [];
  const scopes = ['session', 'request'].filter((scope) => project.beans.some((bean) => bean.scope === scope));
  const get = (target: Opened, title: string) => {
    const fits = ({ depth, isAssisted }: RandomBean) =>
      !isAssisted && (target.depth === 0 ? depth === 0 : depth > 0 && depth <= target.depth);
    const bean = dice.pick(project.beans.filter(fits));
    if (bean)
      watch(
        `${title}: get ${bean.name}`,
        () => target.place.get(bean),
        (thing) => (held.push(thing), thing.id),
      );
  };

  for (let step = 0; step < 25; step++) {
    const target = dice.pick(opened.filter((each) => isLive(each) || dice.odds(0.1)));
    const title = `step ${step} in ${opened.indexOf(target)}`;
    const kind = dice.pick(['get', 'get', 'get', 'get', 'advance', 'advance', 'open', 'open', 'work', 'fire', 'end']);
    const scope = dice.pick(scopes.filter((each) => target.depth === 0 || (target.depth === 1 && each === 'request')));
    const thing = dice.pick(held.toSorted((a, b) => a.id.localeCompare(b.id)));
    if (kind === 'get') get(target, title);
    else if (kind === 'advance') world.advance();
    else if (kind === 'fire') watch(title, () => root.place.fire());
    else if (kind === 'work' && thing) watch(title, () => thing.work());
    else if (kind === 'end' && target !== root) await end(target);
    else if (kind === 'open' && scope)
      watch(title, () =>
        opened.push({ place: target.place.open(scope), depth: scope === 'session' ? 1 : 2, parent: target }),
      );
    await flush(`${title}: ${kind}`);
  }
  await end(root);
  get(root, 'after the end');
  await flush('after the end');
  return trace;
}
