// The container's side of annotations. `annotations/translate.ts` decides what to register.
import { EventsView } from '../bus/events.js';
import { Cleanups } from '../core/cleanups.js';
import type { Class } from '../core/keys.js';
import { annotated, lacksScope, type RegisteredBean, type RegisterOne } from '../core/translator.js';
import { Batch } from '../modules/batch.js';
import type { Registrar } from '../modules/registrar.js';
import type { Bean } from '../registry/bean.js';
import { readRegistration } from '../registry/read-registration.js';
import type { Registration, RegistrationOptions } from '../registry/registration.js';
import { isOffered, isVisitable, visit } from '../resolution/visit.js';

function registered(bean: Bean, batch: Batch): RegisteredBean {
  const { registrar, container } = bean;
  const { products, cleanups } = (bean.members = { products: [] as Bean[], cleanups: new Cleanups() });
  const { port } = registrar;
  return {
    key: bean.key,
    produce(scope, key, options) {
      const product = registrar.register(readRegistration(scope, key, options), batch);
      if (product) products.push(product);
    },
    events: new EventsView(container.root.events, { ...port, cleanups: [cleanups, ...port.cleanups] }),
    canVisit: (ifExists, opensOwn) =>
      opensOwn && !ifExists ? isOffered(bean) : isVisitable(bean, container.currentContext.get(), ifExists),
    visit: (ifExists, work) => visit(bean, container.currentContext.get(), ifExists, work),
  };
}

/** Makes all of the registrations or, if one fails, none. */
function together(registrar: Registrar, translate: (registerOne: RegisterOne) => void): void {
  const run = (batch: Batch): void =>
    translate((scope, key, options) => {
      const bean = registrar.register(readRegistration(scope, key, options), batch);
      return bean && registered(bean, batch);
    });
  if (registrar.batch) run(registrar.batch);
  else Batch.run(registrar.container, run);
}

export function registerAnnotated(registrar: Registrar, types: readonly Class[]): void {
  const { translator } = annotated;
  if (translator) together(registrar, (registerOne) => translator.register(types, registerOne));
  else if (types.length > 0) throw lacksScope(types[0]!, 0);
}

/** Registers what a register method was given, which may be a class with annotations. */
export function registerByCall(
  registrar: Registrar,
  registration: Registration,
  options: RegistrationOptions | undefined,
): void {
  const { key, scope, form } = registration;
  const type = registration.source as Class;
  const translator = form === 'class' && options?.annotations !== false ? annotated.translator : undefined;
  if (translator && options?.annotations)
    together(registrar, translator.apply.bind(translator, type, scope, key, options));
  else registrar.register(registration, registrar.batch, translator?.warningFor(type, key));
}
