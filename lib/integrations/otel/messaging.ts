// Spans and metrics of sending and processing, as OpenTelemetry's messaging conventions name them.
import {
  SpanKind,
  type Attributes,
  type Context,
  type Counter,
  type Histogram,
  type Meter,
  type Span,
  type Tracer,
} from '@opentelemetry/api';
import { endSpan, type End } from './spans.js';

const SECONDS = {
  unit: 's',
  advice: { explicitBucketBoundaries: [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10] },
};
const MESSAGES = { unit: '{message}' };

type OperationType = 'send' | 'process';

/** Starts messaging operations, on the local bus or between processes. */
export class Messaging {
  readonly #types: Record<OperationType, { kind: SpanKind; count: Counter; duration: Histogram }>;

  constructor(
    private readonly tracer: Tracer,
    meter: Meter,
  ) {
    this.#types = {
      send: {
        kind: SpanKind.PRODUCER,
        count: meter.createCounter('messaging.client.sent.messages', MESSAGES),
        duration: meter.createHistogram('messaging.client.operation.duration', SECONDS),
      },
      process: {
        kind: SpanKind.CONSUMER,
        count: meter.createCounter('messaging.client.consumed.messages', MESSAGES),
        duration: meter.createHistogram('messaging.process.duration', SECONDS),
      },
    };
  }

  /** `details` go on the metrics too, so each must have few values. */
  start(type: OperationType, system: string, destination: string, parent: Context, details?: Attributes): [Span, End] {
    const { kind, count, duration } = this.#types[type];
    const attributes = {
      'messaging.system': system,
      'messaging.operation.name': type,
      'messaging.operation.type': type,
      'messaging.destination.name': destination,
      ...details,
    };
    const span = this.tracer.startSpan(`${type} ${destination}`, { kind, attributes }, parent);
    const began = performance.now();
    const end: End = (failure) => {
      const measured = { ...attributes, ...failure };
      count.add(1, measured);
      duration.record((performance.now() - began) / 1000, measured);
      endSpan(span, failure);
    };
    return [span, end];
  }
}
