import { context, trace } from '@opentelemetry/api';
import { nameOf, type Key } from '../../core/keys.js';
import { isThenable } from '../../core/promises.js';
import { ContextEnding, ContextOpened, Startup, type EventInterceptor } from '../../index.js';
import type { Messaging } from './messaging.js';
import { runToEnd } from './spans.js';

/** Makes a span for each fire and each attempt to deliver it. The bus gives every attempt its firer's async context. */
export function traceEvents(messaging: Messaging): EventInterceptor {
  const unspanned = new Set<Key>([ContextOpened, ContextEnding, Startup]);
  return {
    aroundFire({ key, proceed }) {
      if (unspanned.has(key)) return proceed();
      const parent = context.active();
      const [span, end] = messaging.start('send', 'beanbus', nameOf(key), parent);
      return runToEnd(trace.setSpan(parent, span), proceed, isThenable, end);
    },
    aroundDeliver({ key, subscriber, attempt, proceed }) {
      const parent = context.active();
      const details = { 'messaging.destination.subscription.name': subscriber };
      const [span, end] = messaging.start('process', 'beanbus', nameOf(key), parent, details);
      span.setAttribute('beanbus.delivery.attempt', attempt);
      // Servers and timers begin at startup, and all that they ever did would be one trace.
      return runToEnd(key === Startup ? parent : trace.setSpan(parent, span), proceed, isThenable, end);
    },
  };
}
