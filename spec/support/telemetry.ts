import { context, metrics, propagation, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';

class ReaderOnDemand extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

/** Sets up the real SDK, with everything kept in memory. */
export function startTelemetry(options = {}) {
  const [exporter, reader] = [new InMemorySpanExporter(), new ReaderOnDemand()];
  new NodeTracerProvider({ ...options, spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  const spans = () => exporter.getFinishedSpans();
  const collect = async () => (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
  return {
    spans,
    collect,
    span: (name) => spans().find((span) => span.name === name),
    paths: () => pathsOf(spans().map(summaryOf)),
    points: async (name) => (await collect()).find(({ descriptor }) => descriptor.name === name)?.dataPoints ?? [],
    stop: () => [trace, context, metrics, propagation].forEach((api) => api.disable()),
  };
}

export function summaryOf(span) {
  const { traceId, spanId } = span.spanContext();
  return { name: span.name, traceId, spanId, parentId: span.parentSpanContext?.spanId };
}

/** Each span's name, after those of its ancestors in the same trace. */
export function pathsOf(spans) {
  const pathOf = ({ name, traceId, parentId }) => {
    if (!parentId) return name;
    const parent = spans.find((span) => span.spanId === parentId && span.traceId === traceId);
    return `${parent ? pathOf(parent) : '?'} > ${name}`;
  };
  return spans.map(pathOf);
}

/** Runs `work` in a span of the app's own. */
export function inSpan(name, work) {
  return trace.getTracer('app').startActiveSpan(name, async (span) => {
    try {
      return await work();
    } finally {
      span.end();
    }
  });
}
