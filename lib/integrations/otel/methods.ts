import { context, trace, type Tracer } from '@opentelemetry/api';
import { stateOf } from '../../container/container.js';
import type { BeanInfo, Container, Interceptor } from '../../index.js';
import { isPromise } from '../../instances/hooks.js';
import { endSpan, runToEnd } from './spans.js';

/** Any other thenable may be a lazy query, which `then` would start, or have members that its caller needs. */
function isPlainPromise(value: unknown): boolean {
  return isPromise(value) && value.constructor.name === 'Promise' && Object.getOwnPropertyNames(value).length === 0;
}

/** Makes a span for each call to the chosen beans. Gives the way to stop. */
export function traceMethods(container: Container, tracer: Tracer, where: (bean: BeanInfo) => boolean): () => void {
  const interceptor: Interceptor = {
    aroundInvoke({ method, proceed }, bean) {
      const name = `${bean.name}.${String(method)}`;
      const attributes = { 'code.function.name': name, 'beanbus.bean.name': bean.name, 'beanbus.scope': bean.scope };
      const span = tracer.startSpan(name, { attributes });
      return runToEnd(trace.setSpan(context.active(), span), proceed, isPlainPromise, (failure) =>
        endSpan(span, failure),
      );
    },
  };
  container.interceptAll(interceptor, where);
  const state = stateOf(container);
  return () => {
    state.commonInterceptors = state.commonInterceptors.filter((entry) => entry.interceptor !== interceptor);
    for (const bean of state.treeBeans()) bean.refresh();
  };
}
