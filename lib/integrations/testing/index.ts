/// <reference lib="esnext.disposable" preserve="true" />
export { recordEvents } from './record-events.js';
export { testContainer, type TestContainerOptions } from './test-container.js';
