// Carries a trace between processes as W3C trace context, whichever propagator the app uses for HTTP. Baggage stays behind.
import {
  context,
  createTraceState,
  isSpanContextValid,
  ROOT_CONTEXT,
  trace,
  type Context,
  type SpanContext,
} from '@opentelemetry/api';
import type { MessageTracer, ReceivedMessage } from '../../core/message-tracer.js';
import { isThenable } from '../../core/promises.js';
import type { Messaging } from './messaging.js';
import { failureOf, runToEnd } from './spans.js';

/** A version after 00 may add parts. */
const TRACEPARENT = /^(?!ff|00.{53}-)[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(?:-|$)/;

function fieldsOf(span: SpanContext): string[] {
  if (!isSpanContextValid(span)) return [];
  const parent = `00-${span.traceId}-${span.spanId}-${span.traceFlags.toString(16).padStart(2, '0')}`;
  const state = span.traceState?.serialize();
  return ['traceparent', parent, ...(state ? ['tracestate', state] : [])];
}

/** A message with no valid `traceparent` begins a trace. */
function senderOf({ read }: ReceivedMessage): Context {
  const [, traceId = '', spanId = '', flags = ''] = TRACEPARENT.exec(read('traceparent') ?? '') ?? [];
  const sender = { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true };
  if (!isSpanContextValid(sender)) return ROOT_CONTEXT;
  return trace.setSpanContext(ROOT_CONTEXT, { ...sender, traceState: createTraceState(read('tracestate')) });
}

export function traceMessages(messaging: Messaging): MessageTracer {
  return {
    send(system, destination, work) {
      const parent = context.active();
      const [span, end] = messaging.start('send', system, destination, parent);
      const send = async (): Promise<void> => {
        span.setAttribute('messaging.message.id', String(await work(fieldsOf(span.spanContext()))));
      };
      return runToEnd(trace.setSpan(parent, span), send, isThenable, end) as Promise<unknown>;
    },
    async process(message, work) {
      const { system, destination, group, id } = message;
      const parent = senderOf(message);
      const details = group === undefined ? undefined : { 'messaging.consumer.group.name': group };
      const [span, end] = messaging.start('process', system, destination, parent, details);
      span.setAttribute('messaging.message.id', id);
      const result = await context.with(trace.setSpan(parent, span), work);
      end('error' in result ? failureOf(result.error) : undefined);
      return result;
    },
  };
}
