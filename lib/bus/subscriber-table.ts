import { ANY, isClass, type Key } from '../core/keys.js';
import type { Subscriber } from './subscriber.js';

/** The subscribers that one fire reaches, in the order that it calls them. Never changed once made. */
export type Plan = readonly Subscriber[];

interface Topic {
  readonly byQualifier: Map<unknown, Set<Subscriber>>;
  /** The table's version when the plans were made. */
  version: number;
  plan: Plan;
  /** Under `ANY` is the plan for the qualifiers that no subscriber names, so firing those adds no entry. */
  qualifiedPlans: Map<unknown, Plan> | undefined;
  /** The subscribers of this key and of its base classes. */
  lineage: Map<unknown, Set<Subscriber>>[];
}

export function inDeliveryOrder(subscribers: Subscriber[]): Plan {
  return subscribers.sort((a, b) => a.priority - b.priority || a.order - b.order);
}

function withBaseClasses(key: Key): Set<Key> {
  const keys = new Set([key]);
  let prototype = isClass(key) ? (key.prototype as object | null) : null;
  for (; prototype; prototype = Object.getPrototypeOf(prototype) as object | null) {
    keys.add(prototype.constructor as Key);
  }
  return keys;
}

function planOf({ lineage }: Topic, qualifier: unknown): Plan {
  const qualifiers = qualifier === ANY ? [ANY] : [qualifier, ANY];
  return inDeliveryOrder(lineage.flatMap((sets) => qualifiers.flatMap((each) => [...(sets.get(each) ?? [])])));
}

/** Subscribers by key and qualifier. Changing it takes constant time, as plans are remade only when fired. */
export class SubscriberTable {
  readonly #topics = new WeakMap<Key, Topic>();
  #version = 0;
  size = 0;

  /** Adds a subscriber, and gives the function that removes it. */
  add(key: Key, qualifier: unknown, subscriber: Subscriber): () => void {
    const { byQualifier } = this.#topic(key);
    const subscribers = byQualifier.get(qualifier) ?? new Set();
    byQualifier.set(qualifier, subscribers.add(subscriber));
    this.#version++;
    this.size++;
    return () => {
      subscribers.delete(subscriber);
      if (subscribers.size === 0) byQualifier.delete(qualifier);
      this.#version++;
      this.size--;
    };
  }

  /** Those that subscribed with exactly this key and qualifier. */
  exactly(key: Key, qualifier: unknown): Iterable<Subscriber> {
    return this.#topics.get(key)?.byQualifier.get(qualifier) ?? [];
  }

  plan(key: Key, qualifier: unknown): Plan {
    let topic = this.#topics.get(key);
    if (topic === undefined || topic.version !== this.#version) topic = this.#refresh(key);
    return qualifier === undefined ? topic.plan : this.#qualifiedPlan(topic, qualifier);
  }

  #qualifiedPlan(topic: Topic, qualifier: unknown): Plan {
    let named: unknown = ANY;
    for (const sets of topic.lineage) if (sets.has(qualifier)) named = qualifier;
    const plans = (topic.qualifiedPlans ??= new Map<unknown, Plan>());
    if (!plans.has(named)) plans.set(named, planOf(topic, named));
    return plans.get(named)!;
  }

  #refresh(key: Key): Topic {
    const topic = this.#topic(key);
    topic.lineage = [...withBaseClasses(key)].flatMap((each) => this.#topics.get(each)?.byQualifier ?? []);
    topic.version = this.#version;
    topic.plan = planOf(topic, undefined);
    topic.qualifiedPlans = undefined;
    return topic;
  }

  #topic(key: Key): Topic {
    let topic = this.#topics.get(key);
    if (!topic) {
      topic = { byQualifier: new Map(), version: -1, plan: [], qualifiedPlans: undefined, lineage: [] };
      this.#topics.set(key, topic);
    }
    return topic;
  }
}
