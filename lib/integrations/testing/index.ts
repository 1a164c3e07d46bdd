/// <reference lib="esnext.disposable" preserve="true" />
/** @module beanbus/testing */
export { recordEvents } from './record-events.js';
export { testContainer, type TestContainerOptions } from './test-container.js';
