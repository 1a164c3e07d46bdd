// The metrics that go up and down. They are counted when the SDK collects, so they cannot drift.
import type { Attributes, Meter, ObservableCallback, ObservableUpDownCounter } from '@opentelemetry/api';
import type { Queue } from '../../bus/delivery-queue.js';
import { entryOf } from '../../core/collections.js';
import { nameOf } from '../../core/keys.js';
import type { RootState } from '../../registry/root-state.js';

type Reading = readonly [attributes: Attributes, amount: number];

function* queuedDeliveries({ container }: RootState): Generator<Reading> {
  for (const { subscribers } of container.family()) {
    for (const { key, handlerName, deliver } of subscribers) {
      const amount = (deliver as Partial<Queue>).waiting?.();
      if (amount === undefined) continue;
      yield [
        { 'messaging.destination.name': nameOf(key), 'messaging.destination.subscription.name': handlerName },
        amount,
      ];
    }
  }
}

function openContexts({ contexts }: RootState): Reading[] {
  return contexts.known().map(({ scope }) => [{ 'beanbus.scope': scope }, 1]);
}

function observe(
  root: RootState,
  level: ObservableUpDownCounter,
  read: (root: RootState) => Iterable<Reading>,
): () => void {
  // A series is kept once seen, so that it falls to 0 rather than staying at its last value.
  const series = new Map<string, { attributes: Attributes; sum: number }>();
  const collect: ObservableCallback = (result) => {
    for (const each of series.values()) each.sum = 0;
    for (const [attributes, amount] of read(root))
      entryOf(series, JSON.stringify(attributes), () => ({ attributes, sum: 0 })).sum += amount;
    for (const { attributes, sum } of series.values())
      result.observe(sum, { ...attributes, 'beanbus.container.name': root.container.name });
  };
  level.addCallback(collect);
  return () => level.removeCallback(collect);
}

/** Gives the way to stop. */
export function observeLevels(root: RootState, meter: Meter): () => void {
  const stops = [
    observe(
      root,
      meter.createObservableUpDownCounter('beanbus.delivery.queued', { unit: '{message}' }),
      queuedDeliveries,
    ),
    observe(root, meter.createObservableUpDownCounter('beanbus.context.open', { unit: '{context}' }), openContexts),
  ];
  return () => stops.forEach((stop) => stop());
}
