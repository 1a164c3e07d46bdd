/** @module beanbus/react */
export { useBean, useOwnedBean } from './beans.js';
export { useEvent, useStream } from './bus.js';
export { ModuleScope } from './module-scope.js';
export type { ModuleScopeProps, ModuleSource } from './module-scope.js';
export { BeanProvider, useContainer } from './provider.js';
