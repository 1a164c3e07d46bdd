/// <reference lib="esnext.disposable" preserve="true" />
/** @module beanbus */

export {
  ApplicationScoped,
  Dependent,
  Inject,
  Intercepted,
  Observes,
  ObservesAsync,
  PostConstruct,
  PreDestroy,
  Produces,
  Scoped,
  SessionScoped,
  Singleton,
} from './annotations/annotations.js';
export { inject } from './resolution/inject.js';
export type { BeanInfo, DependencyInfo, Interceptor, Invocation, Lookup, Resolver } from './registry/types.js';
export type {
  AsyncEventOptions,
  Delivery,
  EventInfo,
  EventInterceptor,
  EventOptions,
  Firing,
  Isolate,
  SubscribeOptions,
  TransactionPhase,
} from './bus/types.js';
export { ContextEnding, ContextOpened } from './bus/context-events.js';
export { Events, Streams } from './bus/types.js';
export { InjectionPoint } from './registry/types.js';
export { Shutdown, Startup } from './container/announcements.js';
export { Container, ddi } from './container/container.js';
export type { Context } from './container/context.js';
export type { Module } from './modules/module.js';
export type {
  AllReadyOptions,
  BeanOptions,
  ChildOptions,
  ConflictPolicy,
  ContainerOptions,
  Decorator,
  EndOptions,
  InterceptorSource,
  LayerOptions,
  LoadOptions,
  ResetOptions,
  TimeoutOptions,
} from './container/types.js';
export { all, forward, instance, named, optional, proxy } from './core/dependencies.js';
export type { Dep, Dependency, Injected, Instance } from './core/dependencies.js';
export {
  AmbiguousBeanError,
  BeanCreationError,
  BeanNotFoundError,
  BeanNotReadyError,
  CircularDependencyError,
  ContextNotActiveError,
  DuplicateBeanError,
  ScopeMismatchError,
  ValidationError,
} from './core/bean-errors.js';
export {
  BeanbusError,
  ContainerClosedError,
  InvalidArgumentError,
  LimitExceededError,
  ReadyTimeoutError,
} from './core/errors.js';
export type { ErrorCode } from './core/errors.js';
export { ANY, token } from './core/keys.js';
export type { ArgsOf, Class, Key, QualifierOptions, Token, ValueOf } from './core/keys.js';
export type { Warning } from './core/warnings.js';
export { defineModule } from './graph/define-module.js';
export type { ModuleDefinition } from './graph/define-module.js';
export { validate } from './graph/validate.js';
export type { Validation } from './graph/validate.js';
export type { ContextStorage } from './contexts/current-context.js';
export type { ContextOptions } from './contexts/open-contexts.js';
