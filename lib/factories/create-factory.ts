import type { Bean } from '../registry/bean.js';
import { BareFactory, DependentFactory, ResolverFactory } from './dependent.js';
import type { BaseFactory } from './factory.js';
import { ScopedFactory, SharedFactory } from './kept.js';
import { stepsFor } from './steps.js';

/** Turns a bean's registration into its factory. A change to the bean discards the result. */
export function createFactory(bean: Bean): BaseFactory {
  const { lifetime, form, options } = bean.registration;
  const steps = stepsFor(bean);
  if (lifetime === 'shared') return new SharedFactory(bean, steps, false);
  if (lifetime === 'scoped') return new ScopedFactory(bean, steps, false);
  if (steps.length + bean.instances.paused > 0 || options.dependsOn || options.dispose)
    return new DependentFactory(bean, steps, false);
  return form === 'resolver' ? new ResolverFactory(bean, steps, false) : new BareFactory(bean, steps, true);
}
