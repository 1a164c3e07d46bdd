/** @module beanbus/otel */
import { metrics, trace } from '@opentelemetry/api';
import type { Subscription } from 'rxjs';
import { isContainer, stateOf } from '../../container/container.js';
import { aFunction, check, checkOptions } from '../../core/checks.js';
import { InvalidArgumentError, type BeanInfo, type Container } from '../../index.js';
import { traceConstructions } from './constructions.js';
import { traceEvents } from './events.js';
import { observeLevels } from './levels.js';
import { traceMessages } from './messages.js';
import { Messaging } from './messaging.js';
import { traceMethods } from './methods.js';

/** The options of `instrument`. */
export interface InstrumentOptions {
  /** Chooses the beans whose method calls get spans. None do by default. */
  readonly where?: (bean: BeanInfo) => boolean;
}

/** Reports spans and metrics to the app's OpenTelemetry SDK, until the subscription or the container ends. */
export function instrument(container: Container, options?: InstrumentOptions): Subscription {
  check(container, ['a container', isContainer], 'The container of instrument');
  checkOptions(options, { where: aFunction }, 'instrument');
  const { root } = stateOf(container);
  if (root.tracer) {
    throw new InvalidArgumentError(
      'This container, or one that shares its bus, is instrumented already.',
      'Call instrument once, on the outermost container, or unsubscribe from the first call.',
    );
  }
  const [tracer, meter] = [trace.getTracer('beanbus'), metrics.getMeter('beanbus')];
  const messaging = new Messaging(tracer, meter);
  const subscription = container.events.intercept(traceEvents(messaging));
  try {
    if (options?.where) subscription.add(traceMethods(container, tracer, options.where));
  } catch (error) {
    subscription.unsubscribe();
    throw error;
  }
  subscription.add(observeLevels(root, meter));
  root.tracer = { ...traceConstructions(tracer), ...traceMessages(messaging) };
  subscription.add(() => (root.tracer = undefined));
  return subscription;
}
