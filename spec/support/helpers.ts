import { AsyncLocalStorage } from 'node:async_hooks';
import { Container } from 'beanbus';
import { expect } from 'chai';

/** What has reached the `onError` of a test's containers, and has not been taken by `reported()`. */
export const unclaimed = [];

export function makeContainer(options = {}) {
  return new Container({ onError: (error) => unclaimed.push(error), onWarning() {}, ...options });
}

export function reported() {
  return unclaimed.splice(0);
}

const realSetImmediate = setImmediate;

/** Lets every settled promise run its callbacks. It works under fake timers too. */
export function tick() {
  return new Promise((resolve) => realSetImmediate(resolve));
}

export function deferred() {
  const gate = {};
  gate.promise = new Promise((resolve, reject) => Object.assign(gate, { resolve, reject }));
  return gate;
}

export const never = () => new Promise(() => {});

export function thrown(work, type = Error) {
  try {
    work();
  } catch (error) {
    expect(error).to.be.instanceOf(type);
    return error;
  }
  return expect.fail(`Expected a ${type.name}`);
}

export function rejection(promise, type = Error) {
  return promise.then(
    () => expect.fail(`Expected a rejection with ${type.name}`),
    (error) => (expect(error).to.be.instanceOf(type), error),
  );
}

/** A function that throws an error with this message. */
export function failing(message) {
  return () => {
    throw new Error(message);
  };
}

/** Runs `define` once a scope, with a function that registers in it. */
export function inScopes(scopes, define) {
  for (const scope of scopes) {
    const method = `register${scope[0].toUpperCase()}${scope.slice(1)}`;
    describe(`as ${scope}`, () => define((container, ...args) => container[method](...args), scope));
  }
}

export const MADE = ['singleton', 'application', 'session', 'dependent'];
export const LAZY = ['application', 'session', 'dependent'];
export const KEPT = ['singleton', 'application', 'session'];
export const DISPOSABLE = ['application', 'session'];

/** A class that writes its name and each lifecycle step to `log`. */
export function logging(name, log) {
  const type = class {
    constructor(...deps) {
      this.deps = deps;
    }
    onPreDestroy() {
      log.push(`end ${name}`);
    }
  };
  return Object.defineProperty(type, 'name', { value: name });
}

export async function isCollected(reference) {
  for (let attempt = 0; attempt < 5 && reference.deref(); attempt++) {
    await tick();
    globalThis.gc();
    await tick();
  }
  return reference.deref() === undefined;
}

/** A container that carries contexts across `await`. */
export function makeServerContainer(options = {}) {
  return makeContainer({ storage: new AsyncLocalStorage(), ...options });
}

/** Waits for something that another process, thread or socket brings about. */
export async function until(holds, patience = 15_000) {
  const deadline = Date.now() + patience;
  while (!(await holds())) {
    if (Date.now() > deadline) expect.fail(`Never came true: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
