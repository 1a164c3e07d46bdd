import { JSDOM } from 'jsdom';
import * as React from 'react';
import { Component, createElement, StrictMode, Suspense } from 'react';
import sinon from 'sinon';
import { BeanProvider } from 'beanbus/react';
import { expect } from 'chai';
import { tick } from './helpers.js';

const act = React.act ?? React.unstable_act;
const isReact18 = React.version.startsWith('18.');

/** React 18 has no `onCaughtError`, and logs what a boundary catches. */
const isCaughtError = ([text]) => isReact18 && /^(The above error occurred|Error: Uncaught \[)/.test(text);

export class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return createElement('button', { onClick: () => this.setState({ error: undefined }) }, error.name);
  }
}

/**
 * Gives each test of the enclosing suite a root in a DOM. Any warning from React fails the test. It is under StrictMode,
 * except on React 18, whose second render of a new component has hooks of its own and so makes its own dependents.
 */
export function useScreen(containerOf, { strict = !isReact18 } = {}) {
  let root, element, warnings, createRoot;
  before(async () => {
    const { window } = new JSDOM();
    Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true });
    globalThis.navigator ??= window.navigator;
    ({ createRoot } = await import('react-dom/client'));
  });
  after(() => ['window', 'document'].forEach((name) => delete globalThis[name]));
  beforeEach(() => {
    warnings = sinon.stub(console, 'error');
    root = createRoot((element = document.createElement('div')), { onCaughtError() {} });
  });
  afterEach(async () => {
    await step(() => root.unmount());
    await containerOf().close();
    expect(warnings.args.filter((args) => !isCaughtError(args))).to.eql([]);
  });

  /** Does something, lets all that follows from it settle, and gives the text on the screen. */
  async function step(work) {
    await act(async () => void (await work(), await tick()));
    await act(tick);
    return element.textContent;
  }
  const wrappers = () => [
    [Suspense, { fallback: 'suspended' }],
    [Boundary],
    [BeanProvider, { container: containerOf() }],
    [strict ? StrictMode : React.Fragment],
  ];
  return {
    step,
    show: (ui) =>
      step(() => root.render(wrappers().reduce((inner, [type, props]) => createElement(type, props, inner), ui))),
    click: () => step(() => element.querySelector('button').click()),
  };
}
