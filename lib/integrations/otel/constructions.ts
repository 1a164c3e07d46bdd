import { context, ROOT_CONTEXT, trace, type Context, type SpanContext, type Tracer } from '@opentelemetry/api';
import { BeanCreationError } from '../../core/bean-errors.js';
import { nameOf } from '../../core/keys.js';
import { PENDING, READY, type InstanceRecord } from '../../instances/record.js';
import { waitingOf } from '../../instances/waiting.js';
import type { Bean } from '../../registry/bean.js';
import type { ConstructionTracer } from '../../registry/root-state.js';
import { endSpan, failureOf } from './spans.js';

function childOf(parent: SpanContext | undefined): Context {
  return parent ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
}

/**
 * Makes a span from a construction's first wait to its end. The span is never active, or the timers and sockets of a
 * shared bean would stay in the trace of whoever asked for it first.
 */
export function traceConstructions(tracer: Tracer): ConstructionTracer {
  const spans = new WeakMap<InstanceRecord, SpanContext>();
  /** The span that was active when each application bean was asked for. */
  const askers = new WeakMap<Bean, SpanContext | undefined>();

  /** The nearest construction around it that has a span, or else the code that set them all off. */
  function parentOf(record: InstanceRecord): Context {
    let parent = context.active();
    for (let made: InstanceRecord | undefined = record; made && made.state < READY; made = made.parent) {
      if (spans.has(made)) return childOf(spans.get(made));
      if (askers.has(made.bean)) parent = childOf(askers.get(made.bean));
    }
    return parent;
  }

  return {
    asked: (bean) => void askers.set(bean, trace.getSpanContext(context.active())),
    suspended(record) {
      if (spans.has(record)) return;
      const name = nameOf(record.bean.key);
      const attributes = { 'beanbus.bean.name': name, 'beanbus.scope': record.bean.scope };
      const span = tracer.startSpan(`construct ${name}`, { attributes }, parentOf(record));
      spans.set(record, span.spanContext());
      const waiting = waitingOf(record);
      waiting.onResumed = (error) => {
        if (error === undefined && record.state === PENDING) return;
        waiting.onResumed = undefined;
        spans.delete(record);
        endSpan(
          span,
          error === undefined ? undefined : failureOf(error instanceof BeanCreationError ? error.cause : error),
        );
      };
    },
  };
}
